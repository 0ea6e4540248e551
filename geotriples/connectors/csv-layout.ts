import { statSync } from "node:fs";
import { PeriplusError } from "../../rdf/index.ts";
import { readRange } from "../file-range.ts";
import { looksLikeGeometry } from "../geometries/geometry-text.ts";
import type { ReadingOptions } from "../options.ts";
import { inputError, quoted } from "../problems.ts";
import { CsvRecords } from "./csv-records.ts";
import type { Utf8File } from "./encodings.ts";
import { namesGeometry } from "./geometry-columns.ts";

/** Where the table lies in a text file. */
export interface CsvLayout {
  delimiter: string;
  /** Empty where the file gives none. */
  names: string[];
  start: number;
  end: number;
  firstLine: number;
  warning?: string;
}

interface Sampled {
  cells: string[];
  line: number;
  /** Where the record after it starts, in characters and in lines. */
  end: number;
  nextLine: number;
}

/** In order of preference, since commas also turn up within numbers and WKT. */
const DELIMITERS = ["\t", ";", "|", ","];
const SAMPLE_BYTES = 1 << 20;
const SAMPLE_RECORDS = 100;
/** As DOS marked it. */
const END_OF_FILE = "\x1a";
const SEPARATOR_LINE = /^"?sep=(.)"?[\r\n]/i;
const TOTAL = /^(?:(?:grand |sub)?totals?|totale|totaal|sum|summe|gesamt|somme|σύνολο|итого)\s*:?$/i;

export function isBlankRecord(cells: readonly string[]): boolean {
  if (cells[0].charCodeAt(0) > 0x2d && cells[0].charCodeAt(0) < 0x80) return false;
  // A row of dashes is a rule or says that there are no units.
  return cells.every((cell) => cell === "" || cell === END_OF_FILE || /^[\s-]*$/.test(cell));
}

export function findLayout(file: Utf8File, label: string, options: ReadingOptions): CsvLayout {
  const text = readRange(file.path, file.start, file.start + SAMPLE_BYTES).toString();
  const delimiter = checkedDelimiter(options.delimiter) ?? guessDelimiter(text);
  const records = sample(text, delimiter, options.headerRow).filter(({ cells }) => !/^sep=/i.test(cells[0]));
  if (records.length === 0) throw inputError(`${label} is empty`);
  const header = options.headerRow === 0 ? undefined : findHeader(records, label, options.headerRow);
  const names = header?.cells.map((cell) => cell.trim().normalize()) ?? records[0].cells.map(() => "");
  const separatorLine = SEPARATOR_LINE.test(text) ? (/^.*(?:\r\n?|\n)/.exec(text)?.[0] ?? "") : "";
  const start = file.start + Buffer.byteLength(text.slice(0, header?.end ?? separatorLine.length));
  const end = endOfTable(file.path, label, { start, delimiter, width: filled(names) }, options.footerRows);
  const warning =
    header && header !== records[0] && options.headerRow === undefined
      ? `${label}: line ${header.line} was taken as the header and the lines above it as titles; --header-row chooses another`
      : undefined;
  return { delimiter, names, start, end, firstLine: header?.nextLine ?? (separatorLine ? 2 : 1), warning };
}

function checkedDelimiter(given: string | undefined): string | undefined {
  const delimiter = given?.replace(/^(tab|\\t)$/i, "\t");
  if (delimiter === undefined || /^[\t -!#-~]$/.test(delimiter)) return delimiter;
  throw new PeriplusError("usage", `The delimiter must be one ASCII character or "tab", not ${quoted(delimiter)}`);
}

function sample(text: string, delimiter: string, skipped = 0): Sampled[] {
  const reader = new CsvRecords(text, delimiter);
  const records: Sampled[] = [];
  while (records.length < SAMPLE_RECORDS + skipped) {
    const line = reader.lines + 1;
    const cells = reader.next();
    if (!cells) break;
    if (!isBlankRecord(cells)) records.push({ cells, line, end: reader.at, nextLine: reader.lines + 1 });
  }
  return records;
}

/** The commonest of some numbers, or of equally common ones the largest. */
function mode(numbers: number[]): { value: number; count: number } {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  const [[value, count] = [0, 0]] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { value, count };
}

function guessDelimiter(text: string): string {
  const declared = SEPARATOR_LINE.exec(text)?.[1];
  if (declared) return declared;
  const scores = DELIMITERS.map((delimiter) => {
    const records = sample(text, delimiter);
    const { value, count } = mode(records.map(({ cells }) => cells.length));
    const hasHeader = records.some(({ cells }) => cells.length > 1 && namesGeometry(cells));
    return (hasHeader ? SAMPLE_RECORDS : 0) + (value > 1 ? count : 0);
  });
  return Math.max(...scores) > 0 ? DELIMITERS[scores.indexOf(Math.max(...scores))] : ",";
}

/** Whether text of unknown format is a table; with `geographic`, one that has a geometry. */
export function looksLikeTable(text: string, geographic: boolean): boolean {
  const records = sample(text, guessDelimiter(text));
  const { value, count } = mode(records.map(({ cells }) => cells.length));
  if (count < records.length * 0.6 || records.length < 2) return false;
  const headers = records.filter(({ cells }) => cells.length === value).slice(0, 3);
  return headers.some(({ cells }) => namesGeometry(cells)) || (!geographic && value > 1 && count === records.length);
}

function filled(cells: readonly string[]): number {
  return cells.filter((cell) => cell.trim() !== "").length;
}

function isData(cell: string): boolean {
  return /^-?\d+[.,]\d+$/.test(cell.trim()) || looksLikeGeometry(cell.trim());
}

function findHeader(records: Sampled[], label: string, line: number | undefined): Sampled {
  if (line !== undefined) {
    const chosen = records.find((record) => record.line === line);
    if (!chosen) throw inputError(`${label} has no column names in line ${line}`);
    return chosen;
  }
  const usual = mode(records.map(({ cells }) => filled(cells))).value;
  // Data frames are saved with no name above their index.
  const isFull = ({ cells }: Sampled) => filled(cells) + (cells[0] === "" && cells.length > 2 ? 1 : 0) >= usual;
  const firstData = records.findIndex(({ cells }) => cells.some(isData));
  const above = firstData < 0 ? records : records.slice(0, firstData);
  const header =
    above.find(({ cells }) => filled(cells) * 2 > usual && namesGeometry(cells)) ?? above.find(isFull) ?? above.at(-1);
  if (header) return header;
  throw inputError(
    `${label} has no header: line ${records[0].line} holds data. Add a line of column names, or give --header-row 0 ` +
      "to call them column_1, column_2 and so on (--header-row 1 takes the line as names)",
  );
}

const TAIL_BYTES = 1 << 16;

function endOfTable(
  path: string,
  label: string,
  { start, delimiter, width }: { start: number; delimiter: string; width: number },
  footerRows: number | undefined,
): number {
  const { size } = statSync(path);
  const from = Math.max(start, size - TAIL_BYTES);
  const lines = [
    ...readRange(path, from, size)
      .toString("latin1")
      .matchAll(/[^\r\n]+/g),
  ]
    .slice(from > start ? 1 : 0)
    .map(({ 0: line, index }) => ({ index, line: Buffer.from(line, "latin1").toString() }))
    .map((entry) => ({ ...entry, cells: new CsvRecords(entry.line, delimiter).next() ?? [] }))
    .filter(({ cells }) => !isBlankRecord(cells));
  if (footerRows !== undefined) return footerRows > 0 ? from + (lines.at(-footerRows)?.index ?? 0) : size;
  const last = lines.at(-1);
  if (!last) return size;
  const isNote = last.cells.length === 1 && width > 2 && !last.line.includes('"');
  const isTotal = (cells: string[]) => TOTAL.test(cells.find((cell) => cell.trim() !== "")?.trim() ?? "");
  if (!isNote && !(isTotal(last.cells) && lines.filter(({ cells }) => isTotal(cells)).length === 1)) return size;
  throw inputError(
    `${label} ends with what looks like ${isNote ? "a note" : "a row of totals"}, ${quoted(last.line)}: ` +
      "leave it out with --footer-rows 1, or keep it with --footer-rows 0",
  );
}
