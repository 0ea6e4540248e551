// A side of a spatial join is made of parts: stored partitions, batches of computed geometries, or a constant.

import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { LRUCache } from "lru-cache";
import { type Box, type Geometry, GeometrySet, initGeometry, type Side, viewOf } from "../../geometry/index.ts";
import type { GeometryPartitions, IdRange } from "../../storage/index.ts";
import { draftOf } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import { forEachRow, type ProgramSlice, type StoredPartition } from "./program-inputs.ts";
import { compileArgument } from "./programs.ts";
import { type FewRows, markedRows } from "./row-marks.ts";

export interface PartExtent {
  /** How many geometries take part. */
  count: number;
  box?: Box;
  hasEmpty: boolean;
}

export type GeometryPart = PartExtent & {
  /** Only every `of`th block of rows, from block `index`. */
  share?: { index: number; of: number };
} & (StoredPart | { kind: "batch"; path: string } | ConstantPart);

export interface StoredPart extends StoredPartition {
  kind: "stored";
  /** The rows that take part: these runs, or a file with a byte for each. */
  rows?: IdRange[] | string;
  /** A file with a double a row: the id of the node whose geometry it is. */
  nodes?: string;
  /** In place of those two. */
  few?: FewRows;
}

interface ConstantPart {
  kind: "constant";
  lex: string;
  type: string;
}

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

const constants = new LRUCache<string, GeometrySet>({ max: 32, dispose: (set) => set.dispose() });

function constantSet({ lex, type }: ConstantPart): GeometrySet {
  const key = `${type} ${lex}`;
  const parsed = () => compileArgument({ kind: "constant", lex, type }, "geometry")([]) as Geometry | undefined;
  const set = constants.get(key) ?? GeometrySet.of([parsed()]);
  constants.set(key, set);
  return set;
}

export function constantPart(part: ConstantPart): GeometryPart {
  const set = constantSet(part);
  return { ...part, count: Number(set.hasGeometry(0)), box: set.index.box, hasEmpty: set.index.hasEmpty };
}

export async function openPart(part: GeometryPart, cache: GeometryPartitions): Promise<OpenPart> {
  if (part.kind === "constant") {
    return { set: constantSet(part), rows: sharedOut(undefined, 1, part.share), keyOf: () => 0, close: () => {} };
  }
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
  const { rows, few, nodeOf } = choiceOf(part, set.rowCount);
  return { set, rows, few, nodeOf, keyOf: (row) => part.firstRid + row, close: () => {} };
}

type Choice = Pick<OpenPart, "rows" | "few" | "nodeOf">;

/** A side's tree is kept with its mask, and counts as this many bytes for each row that takes part. */
const TREE_BYTES_A_ROW = 24;

/** Setting a mask up takes longer than a small search in it, and most are wanted by one task after another. */
const choices = new LRUCache<string, Choice>({ maxSize: 32 * 2 ** 20 });

function choiceOf(part: GeometryPart & StoredPart, rowCount: number): Choice {
  const key = JSON.stringify([part.table, part.rows, part.nodes, part.few, part.share]);
  const known = choices.get(key);
  if (known) return known;
  const rows = sharedOut(maskOf(part, rowCount), rowCount, part.share);
  const few = rows && part.count * SPARSE < rowCount ? markedRows(rows) : undefined;
  const choice = { rows, few, nodeOf: nodeLookUp(part) };
  choices.set(key, choice, { size: key.length + rowCount * (part.nodes ? 9 : 1) + part.count * TREE_BYTES_A_ROW });
  return choice;
}

function nodeLookUp({ nodes, few }: StoredPart): OpenPart["nodeOf"] {
  if (few?.nodes) {
    const byRow = new Map(few.nodes.map((node, at) => [few.rows[at], node]));
    return (row) => byRow.get(row);
  }
  const view = nodes === undefined ? undefined : viewOf(readFileSync(nodes));
  return view && ((row) => view.getFloat64(row * 8, true));
}

/** One row in this many, or fewer, is worth listing. */
const SPARSE = 32;

function maskOf({ rows, few }: StoredPart, rowCount: number): Uint8Array | undefined {
  if (typeof rows === "string") return readFileSync(rows);
  if (!rows && !few) return undefined;
  const mask = new Uint8Array(rowCount);
  for (const [first, last] of rows ?? []) mask.fill(1, first, last + 1);
  for (const row of few?.rows ?? []) mask[row] = 1;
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
