import type { Row } from "./document.ts";
import { checkFormat } from "./formats.ts";
import { writeGeoJson } from "./geojson.ts";
import { writeKml } from "./kml.ts";
import type { Bindings, SelectResult, SerializeOptions, SolutionFormat } from "./query-result.ts";
import type { Solutions } from "./solutions.ts";
import { writeCsv, writeJson, writeTsv, writeXml } from "./sparql-results.ts";

type Writer = (solutions: Solutions, options: SerializeOptions) => AsyncIterable<Uint8Array>;

const WRITERS: Record<SolutionFormat, Writer> = {
  json: writeJson,
  xml: writeXml,
  csv: writeCsv,
  tsv: writeTsv,
  geojson: writeGeoJson,
  kml: writeKml,
  async *table(solutions, { columns }) {
    yield* (await import("./table.ts")).writeTable(solutions.variables, solutions.rows(), columns);
  },
  async *arrow(solutions) {
    yield* (await import("./arrow.ts")).writeArrow(solutions);
  },
  async *geoparquet(solutions) {
    yield* (await import("./geoparquet.ts")).writeGeoParquet(solutions);
  },
};

export function selectResult(solutions: Solutions): SelectResult {
  const { variables } = solutions;
  const bindingsOf = (row: Row): Bindings => {
    // Assigning to a variable named __proto__ would lose it.
    if (variables.includes("__proto__")) {
      return Object.fromEntries(row.flatMap((term, at) => (term ? [[variables[at], term]] : [])));
    }
    const bindings: Bindings = {};
    for (let at = 0; at < row.length; at++) {
      const term = row[at];
      if (term) bindings[variables[at]] = term;
    }
    return bindings;
  };
  return {
    form: "select",
    variables,
    async *[Symbol.asyncIterator]() {
      for await (const batch of solutions.rows()) for (const row of batch) yield bindingsOf(row);
    },
    async toArray() {
      const all: Bindings[] = [];
      for await (const batch of solutions.rows()) for (const row of batch) all.push(bindingsOf(row));
      return all;
    },
    serialize(format, options = {}) {
      checkFormat(format, "select");
      return WRITERS[format as SolutionFormat](solutions, options);
    },
  };
}
