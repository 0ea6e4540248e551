import { isUtf8 } from "node:buffer";
import { LineFault, LineScanner } from "./line-scanner.ts";
import type { LineOptions } from "./raw-quad.ts";

const LF = 0x0a;
const CR = 0x0d;
const EXCERPT_LENGTH = 40;

/**
 * Parses whole lines of N-Triples or N-Quads; the last may lack its line end. Escapes are decoded in place.
 * Returns the number of line ends. CRLF is one, so do not cut a file between the two.
 */
export function parseLines(bytes: Buffer, options: LineOptions): number {
  const scanner = new LineScanner(bytes, options.quads, options.foresight);
  const allUtf8 = isUtf8(bytes);
  let line = 0;
  let start = 0;
  while (start < bytes.length) {
    let end: number;
    try {
      if (!allUtf8) checkUtf8(bytes, start, scanner.lineEnd(start));
      end = scanner.line(start);
      if (scanner.hasQuad) options.onQuad(scanner.quad);
    } catch (fault) {
      if (!(fault instanceof LineFault)) throw fault;
      end = scanner.lineEnd(fault.at);
      options.onError(line, describe(fault, bytes, start, end));
    }
    if (end === bytes.length) break;
    start = end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1);
    line++;
  }
  return line;
}

function checkUtf8(bytes: Buffer, start: number, end: number): void {
  const line = bytes.subarray(start, end);
  if (isUtf8(line)) return;
  const repaired = Buffer.from(line.toString());
  let at = 0;
  while (at < line.length && line[at] === repaired[at]) at++;
  throw new LineFault(start + at, "valid UTF-8");
}

function describe({ at, expected }: LineFault, bytes: Buffer, start: number, end: number): string {
  let column = 1;
  for (let index = start; index < at; index++) if ((bytes[index] & 0xc0) !== 0x80) column++;
  const rest = [...bytes.toString("utf8", at, Math.min(end, at + 4 * EXCERPT_LENGTH + 4))];
  const excerpt = rest
    .slice(0, EXCERPT_LENGTH)
    .join("")
    .replace(/\p{Control}/gu, "\ufffd");
  const found = at === end ? "the end of the line" : `'${excerpt}${rest.length > EXCERPT_LENGTH ? "…" : ""}'`;
  return `expected ${expected} at column ${column}, found ${found}`;
}
