import { type Session, type Sql, textsOf } from "../../storage/index.ts";
import type { Expression } from "../mapping/model.ts";
import type { Value } from "./records.ts";

/** The statements of a referencing object map, from the files that `extractSide` wrote. */
export interface JoinJob {
  kind: "join";
  label: string;
  children: string[];
  parents: string[];
  tests: Expression[];
  /** For a join on keys: which share of them this job takes. */
  bucket?: [index: number, count: number];
}

export async function* textRows(session: Session, query: Sql): AsyncGenerator<string[][]> {
  for await (const chunk of session.chunks(query)) {
    const columns = Array.from({ length: chunk.columnCount }, (_, at) => textsOf(chunk, at));
    yield Array.from({ length: chunk.rowCount }, (_, row) => columns.map((texts) => texts(row)));
  }
}

export type PairTest = (child: Value[], parent: Value[]) => boolean;

export type TestCompiler = (tests: Expression[]) => PairTest;
