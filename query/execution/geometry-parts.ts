// A side of a spatial join is made of parts: stored partitions, or batches of computed geometries.

import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { type Box, type Geometry, GeometrySet, initGeometry, type Side, viewOf } from "../../geometry/index.ts";
import type { GeometryPartitions, IdRange } from "../../storage/index.ts";
import { draftOf } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import { forEachRow, type ProgramSlice, type StoredPartition } from "./program-inputs.ts";
import { compileArgument } from "./programs.ts";

export interface PartExtent {
  /** How many geometries take part. */
  count: number;
  box?: Box;
  hasEmpty: boolean;
}

export type GeometryPart = PartExtent & {
  /** Only every `of`th block of rows, from block `index`. */
  share?: { index: number; of: number };
  /** The id of the node whose geometry each row is: a file with a double a row, or for a few rows (row, id). */
  nodes?: string | [number, number][];
} & (
    | ({
        kind: "stored" /** The rows that take part: these runs, or a file with a byte for each. */;
        rows?: IdRange[] | string;
      } & StoredPartition)
    | { kind: "batch"; path: string }
  );

export interface OpenPart extends Side {
  keyOf(row: number): number;
  nodeOf?(row: number): number | undefined;
  close(): void;
}

interface Batch {
  keys: number[];
  geometries: Geometry[];
}

/** Evaluates a program that gives geometries, and keeps them as a batch. */
export const prepareBatch = defineTask<ProgramSlice, PartExtent>("query.prepare-batch", async (slice) => {
  await initGeometry();
  const evaluate = compileArgument(slice.program, "geometry");
  const batch: Batch = { keys: [], geometries: [] };
  await forEachRow(slice, (key, inputs) => {
    const geometry = evaluate(inputs) as Geometry | undefined;
    if (!geometry) return;
    batch.keys.push(key);
    batch.geometries.push(geometry);
  });
  const draft = draftOf(slice.output);
  writeFileSync(draft, serialize(batch));
  renameSync(draft, slice.output);
  const set = GeometrySet.of(batch.geometries);
  const { box, hasEmpty } = set.index;
  set.dispose();
  return { count: batch.keys.length, box, hasEmpty };
});

export async function openPart(part: GeometryPart, cache: GeometryPartitions): Promise<OpenPart> {
  if (part.kind === "batch") {
    const { keys, geometries }: Batch = deserialize(readFileSync(part.path));
    const set = GeometrySet.of(geometries);
    return {
      set,
      rows: sharedOut(undefined, set.rowCount, part.share),
      keyOf: (row) => keys[row],
      close: () => set.dispose(),
    };
  }
  const { set } = await cache.get(part);
  const rows =
    typeof part.rows === "string" ? readFileSync(part.rows) : part.rows && maskOfRuns(part.rows, set.rowCount);
  const mask = sharedOut(rows, set.rowCount, part.share);
  const few = mask && part.count * SPARSE < set.rowCount ? markedRows(mask) : undefined;
  const keyOf = (row: number) => part.firstRid + row;
  return { set, rows: mask, few, nodeOf: part.nodes ? nodeLookUp(part.nodes) : undefined, keyOf, close: () => {} };
}

function nodeLookUp(nodes: NonNullable<GeometryPart["nodes"]>): OpenPart["nodeOf"] {
  if (typeof nodes !== "string") {
    const byRow = new Map(nodes);
    return (row) => byRow.get(row);
  }
  const view = viewOf(readFileSync(nodes));
  return (row) => view.getFloat64(row * 8, true);
}

/** One row in this many, or fewer, is worth listing. */
const SPARSE = 32;

function markedRows(mask: Uint8Array): number[] {
  const bytes = Buffer.from(mask.buffer, mask.byteOffset, mask.length);
  const rows: number[] = [];
  for (let row = bytes.indexOf(1); row >= 0; row = bytes.indexOf(1, row + 1)) rows.push(row);
  return rows;
}

function maskOfRuns(runs: readonly IdRange[], rowCount: number): Uint8Array {
  const mask = new Uint8Array(rowCount);
  for (const [first, last] of runs) mask.fill(1, first, last + 1);
  return mask;
}

/** Neighbouring rows meet the same geometries, so they stay together; many blocks even out the work. */
function sharedOut(
  rows: Uint8Array | undefined,
  rowCount: number,
  share: GeometryPart["share"],
): Uint8Array | undefined {
  if (!share) return rows;
  const mask = rows ?? new Uint8Array(rowCount).fill(1);
  const block = Math.ceil(rowCount / share.of / 16);
  for (let start = 0; start < rowCount; start += block) {
    if ((start / block) % share.of !== share.index) mask.fill(0, start, Math.min(start + block, rowCount));
  }
  return mask;
}
