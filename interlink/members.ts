import { readFileSync } from "node:fs";
import { LRUCache } from "lru-cache";
import type { BoxTree, GeometrySet } from "../geometry/index.ts";
import type { GeometryPartitions } from "../storage/index.ts";
import { MEMBER_FIELDS, type Part } from "./parts.ts";

/** A part as a worker holds it. Features may share a geometry and have several times, so a row can have many members. */
export interface Members {
  set: GeometrySet;
  firstRid: number;
  /** The partition's R-tree, less the rows that take no part; and the row of each of its leaves. */
  tree: BoxTree;
  leafRows: Uint32Array;
  /** Row `n` has the members from `starts[n]` up to `starts[n + 1]`. */
  starts: Uint32Array;
  features: Float64Array;
  times: Float64Array;
}

/** Neighbouring rows meet the same geometries, so shares are made of runs; this many of them even out the work. */
export const RUNS = 256;

/** The tasks of a run meet the same parts again and again. No two runs have the same files. */
const recent = new LRUCache<string, Omit<Members, "set">>({
  maxSize: 32 * 2 ** 20,
  sizeCalculation: ({ tree, starts, features }) => tree.boxes.byteLength + starts.byteLength + 3 * features.byteLength,
});

export function readDoubles(path: string): Float64Array {
  const bytes = readFileSync(path);
  const aligned = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  return new Float64Array(aligned.buffer, aligned.byteOffset, aligned.length / 8);
}

export async function openMembers(part: Part, cache: GeometryPartitions): Promise<Members> {
  const { set } = await cache.get(part);
  const key = `${part.members} ${part.share?.index} ${part.share?.of}`;
  let members = recent.get(key);
  if (!members) {
    const byRow = sortByRow(readDoubles(part.members), set.rowCount);
    members = { firstRid: part.firstRid, ...byRow, ...prunedTree(set, byRow.starts, part) };
    recent.set(key, members);
  }
  return { ...members, set };
}

function sortByRow(fields: Float64Array, rowCount: number) {
  const starts = new Uint32Array(rowCount + 1);
  for (let at = 0; at < fields.length; at += MEMBER_FIELDS) starts[fields[at] | 0]++;
  for (let row = 1; row <= rowCount; row++) starts[row] += starts[row - 1];
  const [features, times] = [new Float64Array(starts[rowCount]), new Float64Array(starts[rowCount])];
  for (let at = 0; at < fields.length; at += MEMBER_FIELDS) {
    const member = --starts[fields[at] | 0];
    features[member] = fields[at + 1];
    times[member] = fields[at + 2];
  }
  return { starts, features, times };
}

/** A partition holds all that lies in its region, of whatever class. Its leaves keep their order, so this is one pass. */
function prunedTree({ index }: GeometrySet, starts: Uint32Array, { count, share = { index: 0, of: 1 } }: Part) {
  const run = Math.ceil(count / RUNS);
  const { leafRows } = index;
  const leaves = new Uint32Array(count);
  let kept = 0;
  for (let leaf = 0, seen = 0; leaf < leafRows.length; leaf++) {
    const row = leafRows[leaf];
    if (starts[row + 1] > starts[row] && ((seen++ / run) | 0) % share.of === share.index) leaves[kept++] = leaf;
  }
  return index.restrictedTo(leaves.subarray(0, kept));
}
