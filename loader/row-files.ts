import { closeSync, openSync, readSync, renameSync, writeFileSync } from "node:fs";
import { draftOf } from "../storage/index.ts";
import type { QuadRows } from "./quad-rows.ts";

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

export function readRows({ path, offset, rows, shapeBytes, payloadBytes }: RowSlice): QuadRows {
  const shapes = Buffer.allocUnsafe(shapeBytes);
  const columns = {
    shape: new Uint32Array(rows),
    subject: new Float64Array(rows),
    value: new Float64Array(rows),
    offsets: new Uint32Array(rows + 1),
    payload: Buffer.allocUnsafeSlow(payloadBytes),
  };
  const file = openSync(path, "r");
  try {
    let position = offset;
    for (const bytes of [shapes, ...columnsOf(columns)]) {
      if (readFully(file, bytes, position) < bytes.length) throw new Error(`The scratch file ${path} is cut short`);
      position += bytes.length;
    }
  } finally {
    closeSync(file);
  }
  return { shapes: JSON.parse(shapes.toString()), ...columns };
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
