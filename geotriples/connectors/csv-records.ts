import { readRange } from "../file-range.ts";

const [LF, CR, SPACE, QUOTE] = [10, 13, 32, 34];

/** Reads records of delimited text. A quote counts only at the start of a field; any kind of line end will do. */
export class CsvRecords {
  /** Where the next record starts. */
  at = 0;
  /** How many line ends lie before the next record. */
  lines = 0;
  /** What is wrong with the quotes of the last record, if anything. */
  fault: string | undefined;
  readonly #text: string;
  readonly #delimiter: number;

  constructor(text: string, delimiter: string) {
    this.#text = text;
    this.#delimiter = delimiter.charCodeAt(0);
  }

  next(): string[] | undefined {
    const text = this.#text;
    const delimiter = this.#delimiter;
    if (this.at >= text.length) return undefined;
    const cells: string[] = [];
    this.fault = undefined;
    for (let code = delimiter; code === delimiter; this.at++) {
      let start = this.at;
      while (text.charCodeAt(start) === SPACE && delimiter !== SPACE) start++;
      const enclosed = text.charCodeAt(start) === QUOTE ? this.#enclosed(start + 1) : undefined;
      let end = this.at;
      for (code = LF; end < text.length; end++) {
        const next = text.charCodeAt(end);
        if (next === delimiter || next === LF || next === CR) {
          code = next;
          break;
        }
      }
      cells.push(enclosed === undefined ? text.slice(this.at, end) : this.#withTail(enclosed, start, end));
      this.at = code === CR && text.charCodeAt(end + 1) === LF ? end + 1 : end;
    }
    this.lines++;
    return cells;
  }

  #enclosed(start: number): string {
    const text = this.#text;
    let close = text.indexOf('"', start);
    let doubled = false;
    for (; close >= 0 && text.charCodeAt(close + 1) === QUOTE; close = text.indexOf('"', close + 2)) doubled = true;
    if (close < 0) {
      this.fault = "a quotation mark opens a field and is never closed";
      close = text.length;
    }
    const value = text.slice(start, close);
    if (value.includes("\n") || value.includes("\r")) this.lines += value.match(/\r\n?|\n/g)?.length ?? 0;
    this.at = Math.min(close + 1, text.length);
    return doubled ? value.replaceAll('""', '"') : value;
  }

  /** Text after the closing quote shows that the quotes were part of the value, or that one went astray. */
  #withTail(enclosed: string, start: number, end: number): string {
    if (end === this.at || this.#text.slice(this.at, end).trim() === "") return enclosed;
    if (/[\r\n]/.test(enclosed)) this.fault = "a quotation mark opens a field and is not closed at its end";
    return this.#text.slice(start, end);
  }
}

const BLOCK_BYTES = 1 << 20;

/** Ranges of about `size` bytes that hold whole records. It follows the quotes as `CsvRecords` does. */
export function recordRanges(path: string, first: number, last: number, delimiter: string, size: number) {
  const separator = delimiter.charCodeAt(0);
  const cuts = [first];
  let [inQuotes, mayOpen, justClosed, wanted] = [false, true, false, first + size];
  for (let start = first; start < last && wanted < last; start += BLOCK_BYTES) {
    const block = readRange(path, start, Math.min(last, start + BLOCK_BYTES + 1));
    const length = Math.min(block.length, BLOCK_BYTES);
    // Of a block with no quote and no cut, only the end matters.
    const isPlain = !inQuotes && start + length < wanted && !block.includes(QUOTE);
    for (let at = isPlain ? Math.max(0, block.lastIndexOf(separator, length - 1)) : 0; at < length; at++) {
      if (inQuotes) {
        at = block.indexOf(QUOTE, at);
        if (at < 0 || at >= length) break;
        inQuotes = mayOpen = false;
        justClosed = true;
        continue;
      }
      const byte = block[at];
      if (byte === QUOTE) inQuotes = mayOpen || justClosed;
      mayOpen = byte === separator || byte === LF || byte === CR || (mayOpen && byte === SPACE);
      justClosed = false;
      if (start + at < wanted) continue;
      if (byte !== LF && (byte !== CR || block[at + 1] === LF)) continue;
      cuts.push(start + at + 1);
      wanted = start + at + 1 + size;
    }
  }
  return cuts.map((start, at) => ({ start, end: cuts[at + 1] ?? last })).filter(({ start, end }) => start < end);
}
