import { isUtf8 } from "node:buffer";
import { statSync } from "node:fs";
import { viewOf } from "../../geometry/index.ts";
import { XSD } from "../../rdf/index.ts";
import { readRange } from "../file-range.ts";
import { inputError, quoted, RowError } from "../problems.ts";
import { readMoment } from "../values/dates.ts";
import { PLAIN_INTEGER, readNumber } from "../values/numbers.ts";
import { converterFor, foreignRuns, guessCodePage, scanForUtf8, UTF8 } from "./encodings.ts";
import type { Cell } from "./table.ts";

export interface DbfField {
  name: string;
  type: string;
  start: number;
  length: number;
  decimals: number;
}

export interface DbfLayout {
  path: string;
  records: number;
  headerBytes: number;
  recordBytes: number;
  encoding: string;
  fields: DbfField[];
}

/** The code pages of dBASE's language byte. */
const LANGUAGE_BYTES: Record<string, number[]> = {
  cp437: [1, 9, 11, 13, 15, 17, 21, 24, 25, 27],
  cp850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55],
  cp852: [31, 34, 35, 64, 100, 135],
  cp857: [107, 136],
  cp860: [36],
  cp861: [103],
  cp863: [28, 108],
  cp865: [8, 23, 102],
  cp866: [38, 101],
  cp737: [106, 134],
  cp874: [80, 124],
  cp932: [19, 123],
  cp936: [77, 122],
  cp949: [78, 121],
  cp950: [79, 120],
  cp1250: [200],
  cp1251: [201],
  cp1252: [3, 87, 88, 89],
  cp1253: [203],
  cp1254: [202],
  cp1255: [125],
  cp1256: [126],
  cp1257: [204],
  macintosh: [4],
  maccyrillic: [150],
};

/** No shapefile should have these. Their bytes are no text. */
const MEMO_AND_BINARY_TYPES = [..."MGPBOYT@+"];

/** The encoding that a .cpg file names, in any of Esri's spellings. */
export function encodingOfCpg(text: string): string | undefined {
  const name = text.trim().replace(/^(ansi|oem)\s*(?=\d)/i, "");
  if (/^(utf-?8|65001)$/i.test(name)) return UTF8;
  if (/^8859/.test(name)) return `iso-8859-${name.replace(/^8859[-_]?/, "")}`;
  if (/^\d+$/.test(name)) return `cp${name}`;
  return /^(system|ansi|oem|ldid.*|)$/i.test(name) ? undefined : name;
}

export async function readDbfLayout(path: string, label: string, named: string | undefined) {
  const head = readRange(path, 0, 32);
  if (head.length < 32) throw inputError(`${label} is cut short: it has no header`);
  const [records, headerBytes, recordBytes] = [head.readUInt32LE(4), head.readUInt16LE(8), head.readUInt16LE(10)];
  if (statSync(path).size < headerBytes + records * recordBytes) {
    throw inputError(`${label} is cut short: it should hold ${records} records`);
  }
  const { encoding, warning } = named ? { encoding: named, warning: undefined } : await findEncoding(path, label, head);
  const decode = await textDecoder(encoding);
  const header = readRange(path, 0, headerBytes);
  const fields: DbfField[] = [];
  for (let at = 32, start = 1; at + 32 <= headerBytes && header[at] !== 0x0d; at += 32) {
    const name = decode(header.subarray(at, Math.min(at + 11, header.indexOf(0, at))));
    const [type, length, decimals] = [String.fromCharCode(header[at + 11]), header[at + 16], header[at + 17]];
    fields.push({
      name: (typeof name === "string" && name.trim()) || `column_${fields.length + 1}`,
      type,
      start,
      length,
      decimals,
    });
    start += length;
    if (start > recordBytes) throw inputError(`${label} is damaged: its fields are longer than its records`);
  }
  const unread = fields.filter(({ type }) => MEMO_AND_BINARY_TYPES.includes(type));
  const layout: DbfLayout = {
    path,
    records,
    headerBytes,
    recordBytes,
    encoding,
    fields: fields.filter((field) => !unread.includes(field)),
  };
  const omission =
    unread.length > 0 &&
    `${label}: left out ${unread.map(({ name }) => name).join(", ")}, as memo and binary fields are not read`;
  return { layout, warning: [warning, omission].filter(Boolean).join(". ") || undefined };
}

/** Many programs write UTF-8 and leave the language byte at its default, and text is not UTF-8 by chance. */
async function findEncoding(
  path: string,
  label: string,
  head: Buffer,
): Promise<{ encoding: string; warning?: string }> {
  const { foreign } = await scanForUtf8(path, head.readUInt16LE(8));
  const declared = Object.keys(LANGUAGE_BYTES).find((encoding) => LANGUAGE_BYTES[encoding].includes(head[29]));
  if (!foreign) return { encoding: UTF8 };
  const { runs, valid } = foreignRuns(foreign.bytes);
  // The end of a field may cut a character.
  if (valid > runs.length * 0.8) return { encoding: UTF8 };
  return declared ? { encoding: declared } : guessCodePage(label, foreign.bytes);
}

async function textDecoder(encoding: string): Promise<(bytes: Buffer) => string | RowError> {
  if (/^utf-?8$/i.test(encoding)) {
    return (bytes) => {
      if (isUtf8(bytes)) return bytes.toString();
      const whole = bytes.subarray(
        0,
        bytes.findLastIndex((byte) => byte < 0x80 || byte >= 0xc0),
      );
      if (isUtf8(whole) && bytes[whole.length] >= 0xc2 && bytes.length - whole.length < 4) return whole.toString();
      return new RowError(`${quoted(bytes.toString())} is not UTF-8: name the encoding with --encoding`);
    };
  }
  const iconv = await converterFor(encoding);
  return (bytes) => iconv.decode(bytes, encoding);
}

export function datatypeOfField({ type, decimals }: DbfField): string | undefined {
  if (type === "N" || type === "F") return decimals === 0 && type === "N" ? XSD.integer : XSD.double;
  return { D: XSD.date, L: XSD.boolean, I: XSD.integer }[type];
}

const NOT_PLAIN = /[^ -~]/;
const FOUR_SPACES = 0x20202020;

/** Reads the fields of a run of records, by their index in the run. A deleted record has none. */
export async function dbfReader(layout: DbfLayout, first: number, count: number) {
  const { path, headerBytes, recordBytes, fields } = layout;
  const bytes = readRange(path, headerBytes + first * recordBytes, headerBytes + (first + count) * recordBytes);
  // Slicing one string costs far less than decoding each field, and is right for all that is ASCII.
  const latin = bytes.toString("latin1");
  const decode = await textDecoder(layout.encoding);
  const view = viewOf(bytes);
  const converters = fields.map(converterOf);
  return (index: number): Cell[] | undefined => {
    const record = index * recordBytes;
    if (bytes[record] === 0x2a) return undefined;
    const cells: Cell[] = [];
    for (let at = 0; at < fields.length; at++) {
      let start = record + fields[at].start;
      let end = start + fields[at].length;
      if (fields[at].type === "I") {
        cells.push(String(bytes.readInt32LE(start)));
        continue;
      }
      while (end - start >= 4 && view.getUint32(end - 4) === FOUR_SPACES) end -= 4;
      while (end > start && (bytes[end - 1] === 0x20 || bytes[end - 1] === 0)) end--;
      while (start < end && bytes[start] === 0x20) start++;
      const text = latin.slice(start, end);
      const convert = converters[at];
      if (start === end) cells.push(undefined);
      else if (convert) cells.push(convert(text));
      else cells.push(NOT_PLAIN.test(text) ? decode(untilNul(bytes.subarray(start, end))) : text);
    }
    return cells;
  };
}

function untilNul(bytes: Buffer): Buffer {
  return bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
}

function converterOf(field: DbfField): ((text: string) => Cell) | undefined {
  const fault = (text: string, what: string) => new RowError(`${quoted(text)} in field ${field.name} is not ${what}`);
  const number = (text: string) =>
    readNumber(withoutTrailingZeros(text), false) ??
    readNumber(text.replace(",", ".").replace(/^([+-]?)0+(?=\d)|\.$/g, "$1"), false);
  const isMissing = (text: string) => /^(\*+|[-.]|-?nan|null|-?1\.#.*)$/i.test(text);
  switch (datatypeOfField(field)) {
    case XSD.integer:
      return (text) => {
        if (PLAIN_INTEGER.test(text)) return text;
        const value = number(text);
        if (value && Number.isInteger(Number(value))) return BigInt(Number(value)).toString();
        return isMissing(text) ? undefined : fault(text, "a whole number");
      };
    case XSD.double:
      return (text) => number(text) ?? (isMissing(text) ? undefined : fault(text, "a number"));
    case XSD.date:
      return (text) =>
        readMoment(text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3"), true)?.date ??
        (/^[0*]+$/.test(text) ? undefined : fault(text, "a date"));
    case XSD.boolean:
      return (text) => (/^[TY1]/i.test(text) ? "true" : /^[FN0]/i.test(text) ? "false" : undefined);
    default:
      return undefined;
  }
}

/** Numbers are padded to their field's decimals, and are quickest to check without that. */
function withoutTrailingZeros(text: string): string {
  const point = text.indexOf(".");
  if (point <= 0 || text.includes("e") || text.includes("E")) return text;
  let end = text.length;
  while (text.charCodeAt(end - 1) === 0x30) end--;
  return text.slice(0, end === point + 1 ? point : end);
}
