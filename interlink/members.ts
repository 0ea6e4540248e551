import { readFileSync } from "node:fs";
import type { GeometrySet } from "../geometry/index.ts";
import type { GeometryPartitions } from "../storage/index.ts";
import { MEMBER_FIELDS, type Part } from "./parts.ts";

/** A part as a worker holds it. Features may share a geometry and have several times, so a row can have many members. */
export interface Members {
  set: GeometrySet;
  firstRid: number;
  /** Not zero for the rows that take part. */
  rows: Uint8Array;
  /** Row `n` has the members from `starts[n]` up to `starts[n + 1]`. */
  starts: Uint32Array;
  features: Float64Array;
  times: Float64Array;
}

/** Neighbouring rows meet the same geometries, so shares are made of runs; this many of them even out the work. */
export const RUNS = 1024;

export function readDoubles(path: string): Float64Array {
  const bytes = readFileSync(path);
  const aligned = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  return new Float64Array(aligned.buffer, aligned.byteOffset, aligned.length / 8);
}

export async function openMembers(part: Part, cache: GeometryPartitions): Promise<Members> {
  const { set } = await cache.get(part);
  const fields = readDoubles(part.members);
  const starts = new Uint32Array(set.rowCount + 1);
  for (let at = 0; at < fields.length; at += MEMBER_FIELDS) starts[fields[at]]++;
  for (let row = 1; row <= set.rowCount; row++) starts[row] += starts[row - 1];
  const [features, times] = [new Float64Array(part.count), new Float64Array(part.count)];
  for (let at = 0; at < fields.length; at += MEMBER_FIELDS) {
    const member = --starts[fields[at]];
    features[member] = fields[at + 1];
    times[member] = fields[at + 2];
  }
  return { set, firstRid: part.firstRid, rows: rowsOfShare(starts, part), starts, features, times };
}

function rowsOfShare(starts: Uint32Array, { count, share = { index: 0, of: 1 } }: Part): Uint8Array {
  const rows = new Uint8Array(starts.length - 1);
  const run = Math.ceil(count / RUNS);
  for (let row = 0; row < rows.length; row++) {
    if (starts[row + 1] > starts[row] && ((starts[row] / run) | 0) % share.of === share.index) rows[row] = 1;
  }
  return rows;
}
