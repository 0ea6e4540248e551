import type { DuckDBDataChunk } from "@duckdb/node-api";
import { GEO } from "../../rdf/index.ts";
import {
  doublesOf,
  type GeometryPartition,
  type GeometryPartitions,
  readParquet,
  type Sql,
  sql,
  textsOf,
  withTaskSession,
} from "../../storage/index.ts";
import type { Program } from "../translator/index.ts";
import type { Datum } from "./programs.ts";
import { workerPartitions } from "./worker-geometries.ts";

export interface StoredPartition extends GeometryPartition {
  firstRid: number;
}

/** A task's share of a computation. */
export interface ProgramSlice {
  program: Program;
  inputCount: number;
  /** Absent when the program has no inputs, and so one row. `by` tells whether the range is of rows or of keys. */
  inputs?: { path: string; by: "row" | "key"; first: number; end: number };
  /** In the order of their row ids. */
  partitions: StoredPartition[];
  cacheBytes: number;
  output: string;
}

/** What stands for a stored literal that is no usable geometry. */
const UNUSABLE: Datum = { lex: "?", type: GEO.wktLiteral };

export async function forEachRow(slice: ProgramSlice, visit: (key: number, inputs: Datum[]) => void): Promise<void> {
  if (!slice.inputs) return visit(0, []);
  const { path, by, first, end } = slice.inputs;
  const position: Sql = by === "key" ? sql`key` : sql`file_row_number`;
  const query = sql`FROM ${readParquet([path])} WHERE ${position} >= ${first} AND ${position} < ${end}`;
  await withTaskSession(async (session) => {
    for await (const chunk of session.chunks(query)) {
      const cache = workerPartitions(slice.cacheBytes);
      const columns: Datum[][] = [];
      for (let input = 0; input < slice.inputCount; input++)
        columns.push(await readInput(chunk, 1 + input * 3, slice.partitions, cache));
      doublesOf(chunk, 0).forEach((key, row) => {
        visit(
          key,
          columns.map((column) => column[row]),
        );
      });
    }
  });
}

/** A value that repeats the row before is the same object. */
async function readInput(
  chunk: DuckDBDataChunk,
  column: number,
  partitions: readonly StoredPartition[],
  cache: GeometryPartitions,
) {
  const [rids, lexOf, typeOf] = [doublesOf(chunk, column), textsOf(chunk, column + 1), textsOf(chunk, column + 2)];
  const data: Datum[] = [];
  let open: { partition: StoredPartition; geometries: Awaited<ReturnType<GeometryPartitions["get"]>> } | undefined;
  for (const [row, rid] of rids.entries()) {
    const previous = data[row - 1];
    if (rid < 0) {
      const [lex, type] = [lexOf(row), typeOf(row)];
      const repeats = previous && "lex" in previous && previous.lex === lex && previous.type === type;
      data.push(repeats ? previous : type ? { lex, type } : undefined);
    } else if (rid === rids[row - 1]) {
      data.push(previous);
    } else {
      if (!open || rid < open.partition.firstRid || rid >= open.partition.firstRid + open.geometries.set.rowCount) {
        const partition = partitions.findLast(({ firstRid }) => firstRid <= rid) as StoredPartition;
        open = { partition, geometries: await cache.get(partition) };
      }
      const at = rid - open.partition.firstRid;
      const geometry = open.geometries.set.geometry(at);
      data.push(
        geometry ? { wkb: geometry.wkb, crs: geometry.crs, datatype: open.geometries.datatypeOf(at) } : UNUSABLE,
      );
    }
  }
  return data;
}
