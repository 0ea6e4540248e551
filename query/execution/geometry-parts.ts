// A side of a spatial join is made of parts: stored partitions, batches of computed geometries, or a constant.

import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { LRUCache } from "lru-cache";
import { type Box, type Geometry, GeometrySet, initGeometry, type Side } from "../../geometry/index.ts";
import type { GeometryPartitions, IdRange } from "../../storage/index.ts";
import { draftOf } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import { forEachRow, type ProgramSlice, type StoredPartition } from "./program-inputs.ts";
import { compileArgument } from "./programs.ts";
import { type Share, sharedOut } from "./row-shares.ts";
import { openStoredPart } from "./stored-parts.ts";
import type { TaskMarks } from "./task-marks.ts";

export interface PartExtent {
  /** How many geometries take part. */
  count: number;
  box?: Box;
  hasEmpty: boolean;
}

export type GeometryPart = PartExtent & {
  share?: Share;
} & (StoredPart | { kind: "batch"; path: string } | ConstantPart);

export interface StoredPart extends StoredPartition {
  kind: "stored";
  /** The rows that take part. With neither, all do. */
  runs?: IdRange[];
  marks?: TaskMarks;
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
  if (part.kind === "stored") return openStoredPart(part, cache);
  if (part.kind === "constant") {
    return { set: constantSet(part), rows: sharedOut(undefined, 1, part.share), keyOf: () => 0, close: () => {} };
  }
  const { keys, geometries }: Batch = deserialize(readFileSync(part.path));
  const set = GeometrySet.of(geometries);
  return {
    set,
    rows: sharedOut(undefined, set.rowCount, part.share),
    keyOf: (row) => keys[row],
    close: () => set.dispose(),
  };
}
