import { setImmediate } from "node:timers/promises";
import { PeriplusError } from "../../rdf/index.ts";
import type { Solutions, Value } from "./solutions.ts";

export type Row = (Value | undefined)[];

export interface Frame {
  head: string;
  tail: string;
  /** Every row starts with this, and the first one loses it. */
  separator?: string;
}

/** The rows between a head and a tail. The head waits for the first rows, so a failure to start comes before any output. */
export async function* framed(
  rows: AsyncIterable<Buffer>,
  { head, tail, separator = "" }: Frame,
): AsyncGenerator<Buffer> {
  let started = false;
  for await (const bytes of rows) {
    if (bytes.length === 0) continue;
    yield started ? bytes : Buffer.concat([Buffer.from(head), bytes.subarray(separator.length)]);
    started = true;
  }
  const rest = started ? tail : head + tail;
  if (rest) yield Buffer.from(rest);
}

const SLICE_MS = 10;

/** Writes rows in JavaScript, giving way to the event loop whenever a slice of time is used up. */
export async function* writeRows(solutions: Solutions, write: (row: Row) => string): AsyncGenerator<Buffer> {
  for await (const batch of solutions.rows()) {
    for (let at = 0; at < batch.length; ) {
      const deadline = performance.now() + SLICE_MS;
      let text = "";
      do text += write(batch[at++]);
      while (at < batch.length && performance.now() < deadline);
      yield Buffer.from(text);
      await setImmediate();
    }
  }
}

/** Refuses the characters that XML 1.0 has no way to write, not even as a reference. */
export async function* checkedAsXml(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const bytes of pieces) {
    const codePoint = firstNonXmlCharacter(bytes);
    if (codePoint !== undefined) {
      const name = `U+${codePoint.toString(16).toUpperCase().padStart(4, "0")}`;
      throw new PeriplusError("unsupported", `The result has the character ${name}, which XML cannot hold: use JSON`);
    }
    yield bytes;
  }
}

function firstNonXmlCharacter(utf8: Buffer): number | undefined {
  for (let at = 0, end = utf8.length; at < end; at++) {
    const byte = utf8[at];
    if (byte < 0x20 && byte !== 0x09 && byte !== 0x0a && byte !== 0x0d) return byte;
    if (byte === 0xef && utf8[at + 1] === 0xbf && utf8[at + 2] >= 0xbe) return 0xfffe + (utf8[at + 2] & 1);
  }
  return undefined;
}
