import { isAscii, isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { PeriplusError } from "../../rdf/index.ts";
import { defineTask } from "../../workers/index.ts";
import { readRange } from "../file-range.ts";
import { inputError } from "../problems.ts";
import { ScratchFile } from "../scratch-file.ts";
import type { DataFile, Opening } from "./table.ts";

export const UTF8 = "utf-8";
const BLOCK_BYTES = 1 << 20;
const XML_ENCODING = /^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)/;

/** iconv-lite, once it is sure to know the encoding. */
export async function converterFor(encoding: string) {
  const { default: iconv } = await import("iconv-lite");
  if (!iconv.encodingExists(encoding)) {
    throw new PeriplusError("usage", `The encoding ${encoding} is not known: give one such as --encoding windows-1252`);
  }
  return iconv;
}

/** The encoding that a byte-order mark or the zeros of UTF-16 show. */
export function markedEncoding(head: Uint8Array): string | undefined {
  if (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf) return UTF8;
  if ((head[0] === 0xff && head[1] === 0xfe) || (head[0] > 0 && head[1] === 0 && head[3] === 0)) return "utf-16le";
  if ((head[0] === 0xfe && head[1] === 0xff) || (head[0] === 0 && head[1] > 0 && head[2] === 0)) return "utf-16be";
  return undefined;
}

export interface Scan {
  isAscii: boolean;
  /** The first block that is not UTF-8, and where it starts. */
  foreign?: { bytes: Buffer; start: number };
}

export async function scanForUtf8(path: string, first = 0): Promise<Scan> {
  let ascii = true;
  for (let start = first; ; ) {
    const block = readRange(path, start, start + BLOCK_BYTES);
    // A block ends after an ASCII byte, so as not to cut a character.
    const end = block.length < BLOCK_BYTES ? block.length : block.findLastIndex((byte) => byte < 0x80) + 1;
    if (block.length === 0) return { isAscii: ascii };
    const bytes = block.subarray(0, end || block.length);
    if (!isUtf8(bytes)) return { isAscii: false, foreign: { bytes, start } };
    ascii &&= isAscii(bytes);
    start += bytes.length;
  }
}

/** The runs of bytes outside ASCII, and how many of them are UTF-8. */
export function foreignRuns(bytes: Buffer): { runs: string[]; valid: number } {
  const runs = bytes.toString("latin1").match(/[\x80-\xff]+/g) ?? [];
  return { runs, valid: runs.filter((run) => isUtf8(Buffer.from(run, "latin1"))).length };
}

/**
 * Western text has its accented letters one or two at a time, and Windows-1252 is by far its likeliest code page.
 * Other scripts come in runs, and nothing in a short text tells their code pages apart.
 */
export function guessCodePage(label: string, bytes: Buffer): { encoding: string; warning: string } {
  const { runs } = foreignRuns(bytes);
  const inLongRuns = runs.filter((run) => run.length > 2).join("").length;
  if (inLongRuns * 4 > runs.join("").length || runs.some((run) => /[\x81\x8d\x8f\x90\x9d]/.test(run))) {
    throw inputError(`${label} is not UTF-8 and does not name its code page: give it, as in --encoding windows-1251`);
  }
  const warning = `${label} is not UTF-8 and was read as Windows-1252: if its letters are wrong, give --encoding`;
  return { encoding: "windows-1252", warning };
}

function lineOfFault(path: string, { bytes, start }: NonNullable<Scan["foreign"]>): number {
  const lines = bytes.toString("latin1").split("\n");
  let line = 1 + lines.findIndex((text) => !isUtf8(Buffer.from(text, "latin1")));
  for (let from = 0; from < start; from += BLOCK_BYTES) {
    for (const byte of readRange(path, from, Math.min(start, from + BLOCK_BYTES))) if (byte === 10) line++;
  }
  return line;
}

export interface Utf8File {
  path: string;
  /** Where the text starts, after any byte-order mark. */
  start: number;
}

type Decoding = { path: string; label: string; encoding?: string; output: string };

/** Finds a text file's encoding and, unless that is UTF-8, writes a copy that is. */
export const decodeText = defineTask<Decoding, Utf8File & { warning?: string }>("geotriples.decode", async (input) => {
  const { path, label, output } = input;
  const head = readRange(path, 0, 256);
  const marked = markedEncoding(head);
  const declared = XML_ENCODING.exec(head.toString("latin1"))?.[1].replace(/^(utf-?(8|16)|(us-)?ascii).*/i, UTF8);
  let encoding = marked ?? input.encoding ?? declared;
  let warning: string | undefined;
  if (encoding === undefined || /^utf-?8$/i.test(encoding)) {
    const { foreign } = await scanForUtf8(path);
    if (!foreign) return { path, start: marked ? 3 : 0 };
    const { runs, valid } = foreignRuns(foreign.bytes);
    if (encoding !== undefined || (valid > 0 && runs.every((run) => run.length < 5) && valid * 4 >= runs.length)) {
      const line = lineOfFault(path, foreign);
      throw inputError(`${label}, line ${line}: a byte is not UTF-8: correct it, or name the encoding with --encoding`);
    }
    ({ encoding, warning } = guessCodePage(label, foreign.bytes));
  }
  await ScratchFile.write(output, (file) => transcode(path, label, encoding, file));
  return { path: output, start: 0, warning };
});

async function transcode(path: string, label: string, encoding: string, output: ScratchFile): Promise<void> {
  const decoder = (await converterFor(encoding)).getDecoder(encoding);
  const append = (text: string) => {
    if (text.includes("\ufffd") && !/^utf/i.test(encoding)) {
      throw inputError(`${label} has bytes that are not ${encoding}: name its encoding with --encoding`);
    }
    output.append(output.bytes === 0 ? text.replace(/^(<\?xml\s[^>]*?encoding\s*=\s*["'])[^"']+/, "$1UTF-8") : text);
  };
  for await (const block of createReadStream(path, { highWaterMark: BLOCK_BYTES })) append(decoder.write(block));
  append(decoder.end() ?? "");
}

export async function inUtf8({ path, label }: DataFile, opening: Opening): Promise<Utf8File> {
  const { encoding } = opening.options;
  const { warning, ...file } = await opening.run(decodeText, { path, label, encoding, output: opening.scratchPath() });
  if (warning) opening.warn(warning);
  return file;
}

/** The text of a UTF-8 file, a block at a time. */
export function textBlocks({ path, start }: Utf8File, end?: number): AsyncIterable<string> {
  return createReadStream(path, { start, end: end && end - 1, encoding: "utf8", highWaterMark: BLOCK_BYTES / 4 });
}
