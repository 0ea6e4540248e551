import type { DuckDBDataChunk } from "@duckdb/node-api";
import duckdb from "@duckdb/node-bindings";

// A DuckDB string is 16 bytes: its length, then the text itself if it fits, or else a prefix and a pointer.
const STRING_WORDS = 4;
const INLINE_BYTES = 12;

function columnBytes(chunk: DuckDBDataChunk, column: number, width: number): Uint8Array {
  return duckdb.vector_get_data(duckdb.data_chunk_get_vector(chunk.chunk, column), chunk.rowCount * width);
}

/** A DOUBLE column without NULLs. */
export function doublesOf(chunk: DuckDBDataChunk, column: number): Float64Array {
  const bytes = columnBytes(chunk, column, 8);
  return new Float64Array(bytes.buffer, bytes.byteOffset, chunk.rowCount).slice();
}

export interface PackedBytes {
  bytes: Buffer;
  /** Where each row's value ends in `bytes`. */
  ends: Uint32Array;
}

/**
 * A VARCHAR or BLOB column without NULLs, end to end in one buffer. Neighbouring values nearly always lie side by
 * side in DuckDB's memory, so they are fetched by the run rather than by a native call each.
 */
export function bytesOf(chunk: DuckDBDataChunk, column: number): PackedBytes {
  const count = chunk.rowCount;
  const slots = columnBytes(chunk, column, STRING_WORDS * 4);
  const words = new Uint32Array(slots.buffer, slots.byteOffset, count * STRING_WORDS);
  const ends = new Uint32Array(count);
  let total = 0;
  for (let row = 0; row < count; row++) {
    total += words[row * STRING_WORDS];
    ends[row] = total;
  }
  const bytes = Buffer.allocUnsafe(total);
  for (let row = 0; row < count; ) {
    const slot = row * STRING_WORDS;
    const start = ends[row] - words[slot];
    if (words[slot] <= INLINE_BYTES) {
      for (let at = 0; at < words[slot]; at++) bytes[start + at] = slots[slot * 4 + 4 + at];
      row++;
    } else {
      row = endOfRun(words, row, count);
      const pointer = slots.byteOffset + slot * 4 + 8;
      bytes.set(duckdb.get_data_from_pointer(slots.buffer as ArrayBuffer, pointer, ends[row - 1] - start), start);
    }
  }
  return { bytes, ends };
}

function endOfRun(words: Uint32Array, first: number, count: number): number {
  let row = first + 1;
  for (; row < count; row++) {
    const slot = row * STRING_WORDS;
    const before = slot - STRING_WORDS;
    const follows = words[slot + 3] === words[before + 3] && words[slot + 2] === words[before + 2] + words[before];
    if (words[slot] <= INLINE_BYTES || !follows) break;
  }
  return row;
}

export function endToEnd<Numbers extends Uint8Array | Uint32Array | Float32Array | Float64Array>(
  Kind: new (length: number) => Numbers,
  parts: readonly Numbers[],
): Numbers {
  const all = new Kind(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}

/** Value `n` of them all is the bytes from `offsets[n]` to `offsets[n + 1]`. */
export function joinedBytes(parts: readonly PackedBytes[]): { bytes: Uint8Array; offsets: Uint32Array } {
  const offsets = new Uint32Array(parts.reduce((sum, { ends }) => sum + ends.length, 1));
  let entry = 0;
  for (const { ends } of parts) {
    const start = offsets[entry];
    for (let row = 0; row < ends.length; row++) offsets[++entry] = start + ends[row];
  }
  const pieces = parts.map(({ bytes }) => bytes);
  return { bytes: endToEnd<Uint8Array>(Uint8Array, pieces), offsets };
}

/** Gives a function from a row to its text. */
export function textsOf(chunk: DuckDBDataChunk, column: number): (row: number) => string {
  const { bytes, ends } = bytesOf(chunk, column);
  return (row) => bytes.toString("utf8", row === 0 ? 0 : ends[row - 1], ends[row]);
}
