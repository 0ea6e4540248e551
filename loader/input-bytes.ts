import { closeSync, createReadStream, openSync } from "node:fs";
import { open } from "node:fs/promises";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { messageOf, PeriplusError } from "../rdf/index.ts";
import { checkExpansion, MOST_TERM_BYTES, tooLong } from "./input-limits.ts";
import { readFully } from "./row-files.ts";

const BLOCK_BYTES = 1 << 20;
const [LF, CR] = [0x0a, 0x0d];

/** The first bytes of a file, as they are on disk. */
export async function headOf(path: string, length = 8192): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** A file's contents, unpacked if it is gzip. `onProgress` hears how far into the file that has got. */
export async function* contentsOf(path: string, label: string, onProgress?: (bytes: number) => void) {
  const packed = isGzip(await headOf(path, 2));
  const file = createReadStream(path, { highWaterMark: BLOCK_BYTES });
  const gunzip = packed ? createGunzip({ chunkSize: BLOCK_BYTES }) : undefined;
  const contents: Readable = gunzip ? pipeline(file, gunzip, () => {}) : file;
  let unpacked = 0;
  try {
    for await (const block of contents as AsyncIterable<Buffer>) {
      unpacked += block.length;
      if (gunzip) checkExpansion(label, gunzip.bytesWritten, unpacked);
      yield block;
      onProgress?.(file.bytesRead);
    }
  } catch (error) {
    if (error instanceof PeriplusError) throw error;
    throw new PeriplusError("input", `Cannot ${packed ? "unpack" : "read"} ${label}: ${messageOf(error)}`);
  }
}

/** Where the last whole line in `bytes` ends, or 0. A final CR does not count, as an LF may follow it. */
function lastLineEnd(bytes: Buffer): number {
  return bytes.lastIndexOf(LF) + 1 || bytes.subarray(0, -1).lastIndexOf(CR) + 1;
}

/** Regroups blocks of text so that each holds whole lines and, but for the last, at least about `size` bytes. */
export async function* wholeLines(blocks: AsyncIterable<Uint8Array>, size: number): AsyncGenerator<Buffer> {
  let pending: Uint8Array[] = [];
  let pendingBytes = 0;
  for await (const block of blocks) {
    pendingBytes += block.length;
    const end = pendingBytes >= size ? lastLineEnd(Buffer.from(block.buffer, block.byteOffset, block.length)) : 0;
    if (end === 0) {
      if (pendingBytes > size + MOST_TERM_BYTES) throw tooLong("A line");
      pending.push(block);
      continue;
    }
    yield Buffer.concat([...pending, block.subarray(0, end)]);
    pending = [block.subarray(end)];
    pendingBytes = block.length - end;
  }
  if (pendingBytes > 0) yield Buffer.concat(pending);
}

/** Byte ranges of about `size` that cover a file from `start` and hold whole lines. */
export async function* lineRanges(path: string, start: number, size: number): AsyncGenerator<[number, number]> {
  const file = await open(path);
  try {
    const { size: fileSize } = await file.stat();
    const probe = Buffer.alloc(1 << 16);
    let from = start;
    for (let position = start + size; position < fileSize; ) {
      const { bytesRead } = await file.read(probe, 0, probe.length, position);
      const end = lastLineEnd(probe.subarray(0, bytesRead));
      if (end > 0) {
        yield [from, position + end];
        from = position + end;
      }
      position = end > 0 ? from + size : position + probe.length;
    }
    if (from < fileSize) yield [from, fileSize];
  } finally {
    await file.close();
  }
}

/** Small enough to stay in the processor's cache from being read until it is parsed. */
const CACHED_BYTES = 1 << 18;

/** A range of a file in blocks of whole lines. Each is overwritten by the next. */
export function* linesBetween(path: string, start: number, end: number): Generator<Buffer> {
  const file = openSync(path, "r");
  try {
    let buffer = Buffer.allocUnsafeSlow(Math.min(CACHED_BYTES, end - start));
    for (let position = start; position < end; ) {
      const block = buffer.subarray(0, end - position);
      if (readFully(file, block, position) < block.length) throw new Error(`${path} shrank while it was being read`);
      const length = position + block.length === end ? block.length : lastLineEnd(block);
      if (length > 0) yield block.subarray(0, length);
      else if (buffer.length >= MOST_TERM_BYTES) throw tooLong(`The line at byte ${position} of ${path}`);
      else buffer = Buffer.allocUnsafeSlow(Math.min(buffer.length * 4, end - position));
      position += length;
    }
  } finally {
    closeSync(file);
  }
}
