import { chmodSync, copyFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { isGzip } from "../../loader/index.ts";
import { readRange } from "../file-range.ts";
import type { GeodataFormat } from "../options.ts";
import { inputError } from "../problems.ts";
import { gunzip, unzip } from "./archives.ts";
import { openCsv, readCsv } from "./csv.ts";
import { detectGeodataFormat, mainFileOf } from "./detect-format.ts";
import { inUtf8 } from "./encodings.ts";
import { openWithGdal } from "./gdal.ts";
import { openGeoParquet, readGeoParquet } from "./geoparquet.ts";
import { openGml } from "./gml.ts";
import { openJson } from "./json.ts";
import { openKml } from "./kml.ts";
import { openShapefile, readShapefile } from "./shapefile.ts";
import { readStaged } from "./staged-rows.ts";
import { type DataFile, distinctNames, type Opening, type RowSink, type Slice, type Table } from "./table.ts";
import { openWorkbook } from "./xlsx.ts";
import { openXml } from "./xml.ts";

export interface GeodataFile {
  /** Absolute. */
  path: string;
  label: string;
  format: GeodataFormat;
  /** Whether it was only found in a folder. */
  inFolder?: boolean;
}

type Connector = (file: DataFile, opening: Opening) => Promise<Table[]>;

/** GDAL tells some formats by their extension alone. */
function named(file: DataFile, extension: string, opening: Opening): DataFile {
  if (file.path.toLowerCase().endsWith(extension)) return file;
  const path = opening.scratchPath() + extension;
  copyFileSync(file.path, path);
  return { ...file, path };
}

const FLATGEOBUF_VERSION_BYTE = 3;

/** GDAL refuses version 2, which differs from 3 in the index, and that is not used here. */
function asFlatGeobuf3(file: DataFile, opening: Opening): DataFile {
  if (readRange(file.path, 0, 8)[FLATGEOBUF_VERSION_BYTE] !== 2) return file;
  const path = `${opening.scratchPath()}.fgb`;
  copyFileSync(file.path, path);
  chmodSync(path, 0o600);
  writeFileSync(path, "fgb\x03", { flag: "r+" });
  return { ...file, path };
}

const CONNECTORS: Record<GeodataFormat, Connector> = {
  shapefile: openShapefile,
  csv: openCsv,
  geojson: openJson,
  json: openJson,
  jsonl: (file, opening) => openJson(file, opening, true),
  xml: openXml,
  kml: openKml,
  gml: openGml,
  gpx: async (file, opening) =>
    (await openWithGdal({ ...file, path: (await inUtf8(file, opening)).path }, opening, "GPX")).tables,
  geopackage: async (file, opening) => (await openWithGdal(named(file, ".gpkg", opening), opening, "GPKG")).tables,
  flatgeobuf: async (file, opening) => (await openWithGdal(asFlatGeobuf3(file, opening), opening, "FlatGeobuf")).tables,
  geoparquet: openGeoParquet,
  xlsx: openWorkbook,
  zip: openZip,
};

export function stemOf(label: string): string {
  return basename(label)
    .replace(/\.gz$/i, "")
    .replace(/(?<=.)\.\w+$/, "")
    .normalize();
}

/** The file itself, or a copy of it that is not gzipped. */
export async function unpacked({ path, label }: GeodataFile, opening: Opening): Promise<DataFile> {
  const file = { path, label, name: stemOf(label) };
  if (!isGzip(readRange(path, 0, 2))) return file;
  const output = opening.scratchPath();
  await opening.run(gunzip, { path, label, output });
  return { ...file, path: output };
}

/** The layers, sheets or lists of a file. */
export async function openFile(file: GeodataFile, opening: Opening): Promise<Table[]> {
  return CONNECTORS[file.format](await unpacked(file, opening), opening);
}

/** Unpacks a zip, and tells which of its files we can read. */
export async function filesInZip({ path, label }: DataFile, opening: Opening): Promise<GeodataFile[]> {
  const output = opening.scratchPath();
  const files: GeodataFile[] = [];
  for (const name of await opening.run(unzip, { path, label, output })) {
    const member = { path: join(output, name), label: join(label, name) };
    const format = mainFileOf(member.path) ? undefined : await detectGeodataFormat(member.path, member.label, true);
    if (format === "zip" && label.split(/\.(?:zip|kmz)\b/i).length > 3)
      throw inputError(`${label} nests archives too deeply`);
    if (format) files.push({ ...member, format });
  }
  if (files.length === 0) throw inputError(`${label} holds no geospatial file that can be read`);
  return files;
}

async function openZip(file: DataFile, opening: Opening): Promise<Table[]> {
  const tables: Table[] = [];
  for (const member of await filesInZip(file, opening)) {
    const isKmzRoot = member.format === "kml" && stemOf(member.label) === "doc";
    for (const table of await openFile(member, opening)) tables.push(isKmzRoot ? { ...table, name: file.name } : table);
  }
  const names = distinctNames(tables.map(({ name }) => name));
  return tables.map((table, at) => ({ ...table, name: names[at] }));
}

export async function readSlice(slice: Slice, sink: RowSink): Promise<void> {
  if (slice.kind === "csv") readCsv(slice, sink);
  else if (slice.kind === "staged") readStaged(slice, sink);
  else await (slice.kind === "shapefile" ? readShapefile(slice, sink) : readGeoParquet(slice, sink));
}
