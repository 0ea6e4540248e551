import type { Geometry } from "../../geometry/index.ts";
import { GEO } from "../../rdf/index.ts";
import { ScratchParquet } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import type { Expression, TermMap } from "../mapping/model.ts";
import { Problems } from "../problems.ts";
import { Compiler, functionOf } from "./expressions.ts";
import { textOf } from "./functions.ts";
import { AS_GEOMETRY, combinations, listOf, type Part, type RunSettings, type Value, type Wanted } from "./records.ts";
import { compileGraphs, compileTerms, guarded } from "./terms.ts";

export type SideName = "child" | "parent";

/** A place where the tests of a join read one of its sides. */
export interface SideValue {
  node: Expression;
  value: Expression;
  wanted: Wanted;
}

export function valuesOfSide(tests: readonly Expression[], side: SideName, wanted?: Wanted): SideValue[] {
  return tests.flatMap((node) => {
    if (node.kind === "side") return node.side === side ? [{ node, value: node.value, wanted }] : [];
    if (node.kind !== "call") return [];
    const { parameters } = functionOf(node);
    return node.arguments.flatMap((argument, at) =>
      valuesOfSide([argument], side, parameters[at] === AS_GEOMETRY ? AS_GEOMETRY : undefined),
    );
  });
}

type Packed = string | [crs: string, wkb: string];

function pack(value: Value): Packed {
  return typeof value === "object" ? [value.crs, Buffer.from(value.wkb).toString("base64")] : textOf(value);
}

export function unpackValues(json: string): (string | Geometry)[] {
  return JSON.parse(json).map((packed: Packed) =>
    typeof packed === "string"
      ? packed
      : { crs: packed[0], wkb: Buffer.from(packed[1], "base64"), datatype: GEO.wktLiteral },
  );
}

export interface Extraction {
  part: Part;
  settings: RunSettings;
  side: SideName;
  subject: TermMap;
  /** Of the child. */
  statement?: { predicate: TermMap; graphs: TermMap[] };
  keys: Expression[];
  tests: Expression[];
  output: string;
}

/**
 * Writes what a join needs of one side's rows. A line is the child's `head`, the parent's `head` and the child's
 * `tail`; `key` must be equal on both sides, and `tested` holds the values that the tests read.
 */
export const extractSide = defineTask("geotriples.extract", async (input: Extraction) => {
  const { statement, settings } = input;
  const problems = new Problems(settings.skipErrors);
  const compiler = await Compiler.open(input.part, settings, problems);
  const subjects = compileTerms(compiler, input.subject);
  const predicates = statement && compileTerms(compiler, statement.predicate);
  const graphs = compileGraphs(compiler, statement?.graphs ?? []);
  const keys = input.keys.map((key) => guarded(compiler, compiler.compile(key).get));
  const tested = valuesOfSide(input.tests, input.side).map(({ value, wanted }) =>
    guarded(compiler, compiler.compile(value, wanted).get),
  );
  const choices = (getters: typeof keys, convert: (value: Value) => Packed) =>
    combinations(getters.map((get) => listOf(get()).map(convert))).map((values) => JSON.stringify(values));
  const file = new ScratchParquet(input.output, { head: "text", tail: "text", key: "text", tested: "text" });
  const { head, tail, key, tested: values } = file.columns;
  try {
    await compiler.run(() => {
      const starts = listOf(subjects());
      const heads = predicates
        ? combinations([starts, listOf(predicates())]).map((terms) => `${terms.join(" ")} `)
        : starts;
      if (heads.length === 0) return;
      const tails = graphs().map((graph) => `${graph} .\n`);
      for (const row of combinations([heads, tails, choices(keys, textOf), choices(tested, pack)])) {
        for (const [at, column] of [head, tail, key, values].entries()) column.appendString(row[at]);
        file.endRow();
      }
    });
  } finally {
    file.close();
  }
  return { rows: file.rowCount, problems: problems.report() };
});
