import { closeSync, openSync, readSync, renameSync, writeFileSync } from "node:fs";
import { draftOf, rowsIn } from "../storage/index.ts";
import { allocateRows, type QuadRows } from "./quad-rows.ts";

/** Where a batch of rows lies in a scratch file. */
export interface RowSlice {
  path: string;
  offset: number;
  rows: number;
  shapeBytes: number;
  payloadBytes: number;
}

function columnsOf({ shape, subject, value, offsets, payload }: Omit<QuadRows, "shapes">): Uint8Array[] {
  const columns = [shape, subject, value, offsets, payload];
  return columns.map((column) => new Uint8Array(column.buffer, column.byteOffset, column.byteLength));
}

/** Writes batches one after another. The file appears whole or not at all. */
export function writeRows(path: string, batches: readonly QuadRows[]): RowSlice[] {
  const unfinished = draftOf(path);
  const file = openSync(unfinished, "w");
  try {
    let offset = 0;
    const slices = batches.map((batch) => {
      const shapes = Buffer.from(JSON.stringify(batch.shapes));
      const sizes = { rows: batch.shape.length, shapeBytes: shapes.length, payloadBytes: batch.payload.length };
      const slice = { path, offset, ...sizes };
      for (const bytes of [shapes, ...columnsOf(batch)]) {
        writeFileSync(file, bytes);
        offset += bytes.length;
      }
      return slice;
    });
    renameSync(unfinished, path);
    return slices;
  } finally {
    closeSync(file);
  }
}

/** Reads slices end to end. Shapes that several of them have become one. */
export function readRows(slices: readonly RowSlice[]): QuadRows {
  const all = allocateRows(
    rowsIn(slices),
    slices.reduce((sum, slice) => sum + slice.payloadBytes, 0),
  );
  const numbers = new Map<string, number>();
  let [row, byte] = [0, 0];
  for (const slice of slices) {
    const part = partOf(all, row, row + slice.rows, byte, byte + slice.payloadBytes);
    readSlice(slice, part);
    const numberOf = Uint32Array.from(part.shapes, (shape) => {
      const key = JSON.stringify(shape);
      if (!numbers.has(key)) numbers.set(key, all.shapes.push(shape) - 1);
      return numbers.get(key) ?? 0;
    });
    renumber(part, numberOf, byte - part.offsets[0]);
    [row, byte] = [row + slice.rows, byte + slice.payloadBytes];
  }
  return all;
}

/** Some rows of others, in the same memory. Its offsets need not start at 0, which reading it back mends. */
export function partOf(all: QuadRows, first: number, end: number, firstByte: number, endByte: number): QuadRows {
  return {
    shapes: [],
    shape: all.shape.subarray(first, end),
    subject: all.subject.subarray(first, end),
    value: all.value.subarray(first, end),
    offsets: all.offsets.subarray(first, end + 1),
    payload: all.payload.subarray(firstByte, endByte),
  };
}

function renumber({ shape, offsets }: QuadRows, numberOf: Uint32Array, shift: number): void {
  for (let row = 0; row < shape.length; row++) shape[row] = numberOf[shape[row]];
  for (let row = 0; row < offsets.length; row++) offsets[row] += shift;
}

function readSlice({ path, offset, shapeBytes }: RowSlice, into: QuadRows): void {
  const shapes = Buffer.allocUnsafe(shapeBytes);
  const file = openSync(path, "r");
  try {
    let position = offset;
    for (const bytes of [shapes, ...columnsOf(into)]) {
      if (readFully(file, bytes, position) < bytes.length) throw new Error(`The scratch file ${path} is cut short`);
      position += bytes.length;
    }
  } finally {
    closeSync(file);
  }
  into.shapes = JSON.parse(shapes.toString());
}

/** Fills `target` from a position in a file, unless the file ends first. Tells how many bytes it read. */
export function readFully(file: number, target: Uint8Array, position: number): number {
  let filled = 0;
  while (filled < target.length) {
    const count = readSync(file, target, filled, Math.min(target.length - filled, 1 << 30), position + filled);
    if (count === 0) break;
    filled += count;
  }
  return filled;
}
