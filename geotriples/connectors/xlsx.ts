import { existsSync } from "node:fs";
import { join } from "node:path";
import { defineTask } from "../../workers/index.ts";
import { readRange } from "../file-range.ts";
import { inputError } from "../problems.ts";
import { ScratchFile } from "../scratch-file.ts";
import { unzip } from "./archives.ts";
import { openCsv } from "./csv.ts";
import { RowStager } from "./staged-rows.ts";
import type { DataFile, Opening, Table } from "./table.ts";
import { SubtreeBuilder, streamXml, type XmlNode } from "./xml-stream.ts";

// GDAL would hold a whole sheet in memory, and reads the dates of a workbook in the 1904 system four years early.

const DAY_MS = 86_400_000;
const BUILT_IN_FORMATS: [RegExp, string][] = [
  [/^(1[4-7]|2[7-9]|3[016]|5[0-8])$/, "d"],
  [/^(1[89]|2[01]|3[2-5]|4[57])$/, "h"],
  [/^22$/, "d h"],
];

interface Workbook {
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  /** When day 0 began. */
  epoch: number;
}

/** Visits the elements of a part that have one of these names. A part that is missing has none. */
async function forEachElement(path: string, label: string, names: string[], visit: (node: XmlNode) => void) {
  if (!existsSync(path)) return;
  const tree = new SubtreeBuilder();
  await streamXml({ path, start: 0 }, label, {
    open: (tag) => (tree.isOpen || names.includes(tag.local)) && tree.open(tag),
    text: (text) => tree.text(text),
    close() {
      const node = tree.close();
      if (node) visit(node);
    },
  });
}

/** Leaves out formulas and phonetic hints. */
function textOf({ local, text, children }: XmlNode): string {
  if (local !== "t" && local !== "v") return local === "rPh" ? "" : children.map(textOf).join("");
  return text.replace(/_x([0-9A-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

function numberAsShown(value: number, format: string, epoch: number): string {
  if (/^00+$/.test(format) && Number.isInteger(value) && value >= 0) return String(value).padStart(format.length, "0");
  const codes = format.replace(/"[^"]*"|\\.|\[[^\]]*\]|general/gi, "");
  const [hasDate, hasTime] = [/[dy]|mmm/i.test(codes), /[hs]/i.test(codes) && !/\[[hms]+\]/i.test(format)];
  const moment = new Date(epoch + Math.round(value * DAY_MS));
  if (!(hasDate || hasTime) || !(moment.getUTCFullYear() <= 9999) || value < 0) return String(value);
  const text = moment.toISOString().replace(/(\.000)?Z/, "");
  return !hasDate && value < 1 ? text.slice(11) : hasTime ? text : text.replace("T00:00:00", "");
}

function cellText(cell: XmlNode, { strings, formats, epoch }: Workbook): string {
  const { t: type = "n", s: style = "0" } = cell.attributes;
  const text = textOf(cell);
  if (text === "") return text;
  if (type === "s") return strings[Number(text)] ?? "";
  if (type === "b") return String(text === "1");
  return type === "n" && Number.isFinite(Number(text))
    ? numberAsShown(Number(text), formats[Number(style)] ?? "", epoch)
    : text;
}

function columnOf(place: string): number {
  return [...place.replace(/\d+/, "")].reduce((column, letter) => column * 26 + Number.parseInt(letter, 36) - 9, 0) - 1;
}

type Export = { folder: string; label: string; stem: string; sliceBytes: number };

/** A line for each row of the sheet, all of one width. False if it has no values. */
async function writeSheet(path: string, output: string, workbook: Workbook, { label, sliceBytes }: Export) {
  const stager = new RowStager(`${output}-rows`, sliceBytes);
  let width = 0;
  await forEachElement(path, label, ["row"], ({ attributes, children }) => {
    const cells: string[] = [];
    let column = -1;
    for (const cell of children.filter(({ local }) => local === "c")) {
      column = cell.attributes.r ? columnOf(cell.attributes.r) : column + 1;
      const text = cellText(cell, workbook);
      if (text !== "") cells[column] = text;
    }
    if (cells.length === 0) return;
    if (cells.length > 2 ** 14 || Number(attributes.r) > 2 ** 20)
      throw inputError(`${label} has a cell beyond the edge of its sheet`);
    while (stager.rows + 1 < Number(attributes.r)) stager.add([]);
    stager.add(cells);
    width = Math.max(width, cells.length);
  });
  stager.flush();
  const field = (text: string | null = null) => (text === null ? "" : `"${text.replaceAll('"', '""')}"`);
  const line = (cells: string[]) => `${Array.from({ length: width }, (_, at) => field(cells[at])).join()}\n`;
  await ScratchFile.write(output, async (file) => {
    for (const slice of stager.slices) {
      const rows = readRange(slice.path, 0, slice.bytes).toString().split("\n");
      file.append(rows.map((row) => line(JSON.parse(row))).join(""));
    }
  });
  return width > 0;
}

/** Writes each sheet of an unpacked workbook as CSV. */
export const exportSheets = defineTask("geotriples.export-sheets", async (input: Export) => {
  const read = (part: string, names: string[], visit: (node: XmlNode) => void) =>
    forEachElement(join(input.folder, "xl", part), input.label, names, visit);
  const workbook: Workbook = { strings: [], formats: [], epoch: Date.UTC(1899, 11, 30) };
  const [sheets, targets, codes] = [[] as XmlNode[], new Map<string, string>(), new Map<string, string>()];
  await read("workbook.xml", ["sheet", "workbookPr"], (node) => {
    if (node.local === "sheet") sheets.push(node);
    else if (/^(1|true)$/.test(node.attributes.date1904)) workbook.epoch = Date.UTC(1904, 0, 1);
  });
  await read("_rels/workbook.xml.rels", ["Relationship"], ({ attributes }) =>
    targets.set(attributes.Id, attributes.Target),
  );
  await read("sharedStrings.xml", ["si"], (node) => workbook.strings.push(textOf(node)));
  await read("styles.xml", ["numFmts", "cellXfs"], ({ local, children }) => {
    for (const { numFmtId: id, formatCode } of children.map(({ attributes }) => attributes)) {
      if (local === "numFmts") codes.set(id, formatCode);
      else workbook.formats.push(codes.get(id) ?? BUILT_IN_FORMATS.find(([ids]) => ids.test(id))?.[1] ?? "");
    }
  });
  const exported: { name: string; path: string }[] = [];
  for (const [at, { attributes }] of sheets.entries()) {
    const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
    // Joining to the root first keeps the part within the folder.
    const part = join(input.folder, join("/xl", targets.get(id ?? "")?.replace(/^\/xl/, "") ?? "missing"));
    if (!existsSync(part)) throw inputError(`${input.label} is damaged: its sheet ${attributes.name} is missing`);
    const path = `${input.stem}-${at}`;
    if (await writeSheet(part, path, workbook, input)) exported.push({ name: attributes.name, path });
  }
  return exported;
});

/** A sheet may have titles, blank rows and numbers as text, so it is read as a CSV that someone typed. */
export async function openWorkbook(file: DataFile, opening: Opening): Promise<Table[]> {
  const [folder, stem, { label }] = [opening.scratchPath(), opening.scratchPath(), file];
  await opening.run(unzip, { path: file.path, label, output: folder });
  const sheets = await opening.run(exportSheets, { folder, label, stem, sliceBytes: opening.sliceBytes });
  const options = { ...opening.options, delimiter: ",", encoding: "utf-8" };
  const tables: Table[] = [];
  for (const { name, path } of sheets) {
    const names = sheets.length > 1 || !opening.wants(file.name) ? { name, label: `${label} (${name})` } : file;
    if (opening.wants(names.name)) tables.push(...(await openCsv({ ...names, path }, { ...opening, options })));
  }
  return tables;
}
