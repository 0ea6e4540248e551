import { setImmediate } from "node:timers/promises";
import type { Term } from "@rdfjs/types";
import type { QueryResult } from "../../query/index.ts";
import { factory, XSD } from "../../rdf/index.ts";

export type Row = (Term | undefined)[];

export interface Table {
  variables: readonly string[];
  rows: AsyncIterable<Row> | Row[];
}

/** Any form of result as rows. */
export function tableOf(result: QueryResult): Table {
  if (result.form === "ask") {
    return { variables: ["answer"], rows: [[factory.literal(String(result.value), factory.namedNode(XSD.boolean))]] };
  }
  const variables = result.form === "select" ? result.variables : ["subject", "predicate", "object"];
  async function* rows() {
    for await (const item of result as AsyncIterable<Record<string, Term>>) {
      // An unbound ?constructor must not find what every object inherits.
      yield variables.map((name) => (item[name]?.termType ? item[name] : undefined));
    }
  }
  return { variables, rows: rows() };
}

const SLICE_MS = 10;

/** Joins lines into larger pieces, and gives way to other requests after each. */
export async function* inPieces(lines: AsyncIterable<string>): AsyncGenerator<string> {
  let piece = "";
  let deadline: number | undefined;
  for await (const line of lines) {
    piece += line;
    deadline ??= performance.now() + SLICE_MS;
    if (performance.now() < deadline) continue;
    yield piece;
    await setImmediate();
    [piece, deadline] = ["", undefined];
  }
  yield piece;
}
