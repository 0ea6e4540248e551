import { realpathSync, statSync } from "node:fs";
import { CRS84 } from "../../geometry/index.ts";
import { messageOf, XSD } from "../../rdf/index.ts";
import { readRange } from "../file-range.ts";
import { crsDescribedBy, crsNamed } from "../geometries/placement.ts";
import { inputError } from "../problems.ts";
import { surveyLayout } from "./csv.ts";
import { CsvRecords } from "./csv-records.ts";
import { type ExportedLayer, exportWithGdal, type GdalField } from "./gdal-export.ts";
import { inferredColumns, withGeometry } from "./geometry-columns.ts";
import { type Column, type DataFile, distinctNames, type Opening, type Table } from "./table.ts";
import { refuseExternalEntities } from "./xml-stream.ts";

const HEAD_BYTES = 1 << 20;

const DATATYPES: Record<string, string> = {
  Integer: XSD.integer,
  Integer64: XSD.integer,
  Real: XSD.double,
  Date: XSD.date,
  DateTime: XSD.dateTime,
  Time: XSD.time,
  Binary: XSD.hexBinary,
};

function exportLayers(path: string, label: string, driver: string, opening: Opening): Promise<ExportedLayer[]> {
  const input = { path: realpathSync(path), label, driver, folder: opening.scratchPath() };
  return opening.pool.run(exportWithGdal, input, { signal: opening.signal });
}

/** GDAL exports each layer as CSV, which then splits and maps like any other. XML must be in UTF-8. */
export async function openWithGdal(file: DataFile, opening: Opening, driver: string) {
  const isXml = driver === "GML" || driver === "GPX";
  const { path } = file;
  if (isXml) refuseExternalEntities(readRange(path, 0, HEAD_BYTES).toString(), file.label);
  if (statSync(`${path}-wal`, { throwIfNoEntry: false })?.size) {
    throw inputError(`${file.label} has changes that are not saved in it yet: close the program that has it open`);
  }
  const layers = await exportLayers(path, file.label, driver, opening);
  const tables: Table[] = [];
  let geometries = 0;
  for (const layer of layers.filter(({ name }) => opening.wants(name))) {
    const label = layers.length > 1 ? `${file.label} (${layer.name})` : file.label;
    const { table, profiles } = await tableOf(layer, label, opening, driver);
    tables.push(table);
    for (const { values } of profiles.slice(0, layer.geometryFields.length)) geometries += values;
  }
  return { tables, geometries, isPartial: tables.length < layers.length };
}

function headerOf(path: string): { cells: string[]; bytes: number } {
  const text = readRange(path, 0, HEAD_BYTES).toString();
  const records = new CsvRecords(text, ",");
  return { cells: records.next() ?? [], bytes: Buffer.byteLength(text.slice(0, records.at)) };
}

async function tableOf(layer: ExportedLayer, label: string, opening: Opening, driver: string) {
  const { name, path, fields, geometryFields, featureCount } = layer;
  const fieldNames = distinctNames([
    ...fields.map((field) => field.name),
    ...geometryFields.map((field) => field.name || "geometry"),
  ]);
  const names = [...fieldNames.slice(fields.length), ...fieldNames.slice(0, fields.length)];
  const header = headerOf(path);
  // GDAL ends a header of one name with a comma.
  if (header.cells.filter((cell) => cell !== "").length !== names.length) {
    throw inputError(`Cannot read ${label}: GDAL gave other columns than it described: ${header.cells.join(", ")}`);
  }
  const layout = { delimiter: ",", names, start: header.bytes, end: statSync(path).size, firstLine: 1 };
  const { slices, profiles } = await surveyLayout(path, layout, opening, true);
  const rows = slices.reduce((sum, slice) => sum + slice.rows, 0);
  if (rows < featureCount)
    throw inputError(`${label} is damaged: only ${rows} of its ${featureCount} features can be read`);
  const surveyed = {
    label,
    names,
    profiles,
    options: { ...opening.options, delimiter: ",", decimal: "point" as const },
  };
  const columns = inferredColumns(surveyed).map((inferred, at): Column => {
    if (at < geometryFields.length) {
      return { name: names[at], geometry: { crs: opening.options.crs ? undefined : crsOf(geometryFields[at], label) } };
    }
    const field = fields[at - geometryFields.length];
    const datatype = driver === "GML" && field.type === "String" ? inferred.datatype : datatypeOf(field);
    const isList = field.type.endsWith("List") || undefined;
    return datatype
      ? { name: names[at], datatype, spelling: { dayFirst: true, ...inferred.spelling, decimalComma: false } }
      : { name: names[at], isList };
  });
  const table: Table = {
    name,
    label,
    columns: geometryFields.length > 0 ? columns : withGeometry(columns, surveyed),
    typed: true,
    slices,
  };
  return { table, profiles };
}

function datatypeOf({ type, subType }: GdalField): string | undefined {
  return subType === "Boolean" && type === "Integer" ? XSD.boolean : DATATYPES[type];
}

function crsOf({ coordinateSystem }: ExportedLayer["geometryFields"][number], label: string): string | undefined {
  if (!coordinateSystem || /^\w+\["Undefined/i.test(coordinateSystem.wkt)) return undefined;
  return crsOfProjJson(coordinateSystem.projjson, coordinateSystem.wkt, label);
}

/** A CRS by its identifier, or else by its description. */
export function crsOfProjJson(projjson: unknown, description: string, label: string): string {
  const { id, components } = Object(projjson);
  // Of a compound CRS, the first part is the horizontal one.
  const { authority, code } = Object(components?.[0]?.id ?? id);
  try {
    if (authority === "EPSG" && Number(code) === 4979) return CRS84;
    return authority === "EPSG" || authority === "OGC" ? crsNamed(`${authority}:${code}`) : crsDescribedBy(description);
  } catch (error) {
    throw inputError(`Cannot use the CRS of ${label}, so name one with --crs. ${messageOf(error)}`);
  }
}
