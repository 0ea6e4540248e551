// Some solutions on their way to being written: for each variable its ids, or where its texts lie.

import type { DuckDBDataChunk } from "@duckdb/node-api";
import { viewOf } from "../../../geometry/index.ts";
import { bytesOf, copyBytes, doublesOf, type PackedBytes } from "../../../storage/index.ts";
import type { SqlPlan } from "../../translator/index.ts";
import type { Arena } from "./arena.ts";

export interface Texts {
  views: readonly DataView[];
  /** For each solution, a view's number, and a start and an end in it. */
  spans: Int32Array;
}

export interface Batch {
  count: number;
  ids: Map<string, Float64Array>;
  texts: Map<string, Texts>;
}

/** Takes a chunk of a plan's first statement. */
export function batchOf(chunk: DuckDBDataChunk, { ids, texts }: SqlPlan): Batch {
  return {
    count: chunk.rowCount,
    ids: new Map(ids.map((name, at) => [name, doublesOf(chunk, at)])),
    texts: new Map(texts.map((name, at) => [name, textsOf(bytesOf(chunk, ids.length + at))])),
  };
}

function textsOf({ bytes, ends }: PackedBytes): Texts {
  const spans = new Int32Array(ends.length * 3);
  for (let row = 0; row < ends.length; row++) {
    spans[row * 3 + 1] = row === 0 ? 0 : ends[row - 1];
    spans[row * 3 + 2] = ends[row];
  }
  return { views: [viewOf(bytes)], spans };
}

/** The solutions with these numbers. */
export function picked(batch: Batch, rows: Int32Array, arena: Arena): Batch {
  const chosen = { count: rows.length, ids: new Map(batch.ids), texts: new Map(batch.texts) };
  if (isEveryRow(rows, batch.count)) return chosen;
  for (const [name, ids] of batch.ids) chosen.ids.set(name, pickedIds(ids, rows, arena));
  for (const [name, { views, spans }] of batch.texts) {
    chosen.texts.set(name, { views, spans: pickedSpans(spans, rows, arena) });
  }
  return chosen;
}

function isEveryRow(rows: Int32Array, count: number): boolean {
  if (rows.length !== count) return false;
  for (let at = 0; at < count; at++) if (rows[at] !== at) return false;
  return true;
}

export function pickedIds(ids: Float64Array, rows: Int32Array, arena: Arena): Float64Array {
  const chosen = arena.doubles(rows.length);
  for (let at = 0; at < rows.length; at++) chosen[at] = ids[rows[at]];
  return chosen;
}

function pickedSpans(spans: Int32Array, rows: Int32Array, arena: Arena): Int32Array {
  const chosen = arena.integers(rows.length * 3);
  for (let at = 0; at < rows.length; at++) {
    for (let part = 0; part < 3; part++) chosen[at * 3 + part] = spans[rows[at] * 3 + part];
  }
  return chosen;
}

/** The first `count` solutions, each as its texts with a separator before each of them and after the last. */
export function written(columns: readonly Texts[], separators: readonly DataView[], count: number): PackedBytes {
  const ends = new Uint32Array(count).fill(separators.reduce((sum, { byteLength }) => sum + byteLength, 0));
  for (const { spans } of columns) addLengths(spans, ends);
  const cursors = placeRows(ends);
  const bytes = Buffer.allocUnsafe(ends[count - 1]);
  const target = viewOf(bytes);
  for (const [at, separator] of separators.entries()) {
    if (separator.byteLength > 0) copySeparator(separator, target, cursors);
    if (at < columns.length) copyTexts(columns[at], target, cursors);
  }
  return { bytes, ends };
}

function addLengths(spans: Int32Array, lengths: Uint32Array): void {
  for (let row = 0; row < lengths.length; row++) lengths[row] += spans[row * 3 + 2] - spans[row * 3 + 1];
}

/** Turns lengths into ends, and gives the starts. */
function placeRows(lengths: Uint32Array): Uint32Array {
  const starts = new Uint32Array(lengths.length);
  for (let row = 1; row < lengths.length; row++) {
    starts[row] = lengths[row - 1];
    lengths[row] += lengths[row - 1];
  }
  return starts;
}

function copySeparator(separator: DataView, target: DataView, cursors: Uint32Array): void {
  const length = separator.byteLength;
  for (let row = 0; row < cursors.length; row++) {
    copyBytes(separator, 0, length, target, cursors[row]);
    cursors[row] += length;
  }
}

function copyTexts({ views, spans }: Texts, target: DataView, cursors: Uint32Array): void {
  for (let row = 0, at = 0; row < cursors.length; row++, at += 3) {
    copyBytes(views[spans[at]], spans[at + 1], spans[at + 2], target, cursors[row]);
    cursors[row] += spans[at + 2] - spans[at + 1];
  }
}
