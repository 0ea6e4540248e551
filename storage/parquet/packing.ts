// Parquet's ways to pack integers: https://parquet.apache.org/docs/file-format/data-pages/encodings/
import type { ByteBuffer } from "../byte-buffer.ts";

const MINIBLOCK = 256;
const MINIBLOCKS = 8;
const BLOCK = MINIBLOCK * MINIBLOCKS;
/** Wider values are packed as whole bytes, since they would overflow a 32-bit accumulator. */
const WIDEST_IN_BITS = 24;

export function writeVarint(output: ByteBuffer, value: number): void {
  let rest = value;
  for (; rest > 127; rest = Math.floor(rest / 128)) output.appendByte((rest % 128) | 128);
  output.appendByte(rest);
}

function writeZigzag(output: ByteBuffer, value: number): void {
  writeVarint(output, value < 0 ? -2 * value - 1 : 2 * value);
}

export function bitWidth(most: number): number {
  if (most < 2 ** WIDEST_IN_BITS) return 32 - Math.clz32(most);
  let width = WIDEST_IN_BITS + 8;
  while (most >= 2 ** width) width += 8;
  return width;
}

/** The same value `count` times, in the hybrid of runs and bit-packing. */
export function writeRun(output: ByteBuffer, value: number, count: number, width: number): void {
  writeVarint(output, count * 2);
  for (let shift = 0; shift < width; shift += 8) output.appendByte(value >>> shift);
}

/** Definition levels or dictionary codes, in the same hybrid. */
export function writeHybrid(output: ByteBuffer, values: Uint32Array, width: number): void {
  let same = 1;
  while (same < values.length && values[same] === values[0]) same++;
  if (same === values.length) {
    writeRun(output, values[0], values.length, width);
    return;
  }
  const groups = Math.ceil(values.length / 8);
  writeVarint(output, groups * 2 + 1);
  writeBits(output, values, width, groups * width);
}

/** Packs from the low bit up, and pads with zeros to `byteCount`. */
export function writeBits(output: ByteBuffer, values: Uint32Array, width: number, byteCount: number): void {
  let at = output.claim(byteCount);
  const { bytes, length: end } = output;
  let pending = 0;
  let bits = 0;
  for (let index = 0; index < values.length; index++) {
    pending |= values[index] << bits;
    for (bits += width; bits >= 8; bits -= 8, pending >>>= 8) bytes[at++] = pending;
  }
  for (; at < end; pending = 0) bytes[at++] = pending;
}

const deltas = new Float64Array(BLOCK);
const narrow = new Uint32Array(MINIBLOCK);

/** DELTA_BINARY_PACKED, for one or more whole numbers below 2^52. */
export function writeDeltas(output: ByteBuffer, values: Float64Array): void {
  for (const number of [BLOCK, MINIBLOCKS, values.length]) writeVarint(output, number);
  writeZigzag(output, values[0]);
  for (let start = 1; start < values.length; start += BLOCK) {
    const count = Math.min(BLOCK, values.length - start);
    const least = findDeltas(values, start, count);
    writeZigzag(output, least);
    const widths = output.claim(MINIBLOCKS);
    output.bytes.fill(0, widths, widths + MINIBLOCKS);
    for (let first = 0; first < count; first += MINIBLOCK) {
      const width = writeMiniblock(output, first, Math.min(MINIBLOCK, count - first), least);
      output.bytes[widths + first / MINIBLOCK] = width;
    }
  }
}

/** Tells the least of them. */
function findDeltas(values: Float64Array, start: number, count: number): number {
  let least = Number.POSITIVE_INFINITY;
  for (let at = 0; at < count; at++) {
    const delta = values[start + at] - values[start + at - 1];
    deltas[at] = delta;
    if (delta < least) least = delta;
  }
  return least;
}

/** Tells the width that it took. */
function writeMiniblock(output: ByteBuffer, first: number, count: number, least: number): number {
  let most = 0;
  for (let at = 0; at < count; at++) {
    const excess = deltas[first + at] - least;
    narrow[at] = excess;
    if (excess > most) most = excess;
  }
  const width = bitWidth(most);
  if (width > WIDEST_IN_BITS) {
    for (let at = 0; at < MINIBLOCK; at++) {
      let rest = at < count ? deltas[first + at] - least : 0;
      for (let shift = 0; shift < width; shift += 8, rest = Math.floor(rest / 256)) output.appendByte(rest & 255);
    }
  } else if (width > 0) {
    writeBits(output, count < MINIBLOCK ? narrow.subarray(0, count) : narrow, width, (MINIBLOCK * width) / 8);
  }
  return width;
}
