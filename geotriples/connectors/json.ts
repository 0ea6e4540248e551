import { lineRanges } from "../../loader/index.ts";
import { messageOf } from "../../rdf/index.ts";
import { defineTask } from "../../workers/index.ts";
import { readRange } from "../file-range.ts";
import { crsNamed } from "../geometries/placement.ts";
import { type GeoJsonShape, isGeoJsonShape, wkbOfGeoJson } from "../geometries/wkb-writer.ts";
import { inputError } from "../problems.ts";
import { inUtf8, textBlocks, type Utf8File } from "./encodings.ts";
import { JsonStream, jsonText } from "./json-items.ts";
import { mergeStaged, RecordStager, type Staged, tableOfStaged } from "./staged-rows.ts";
import type { DataFile, Opening, Table } from "./table.ts";

type JsonObject = Record<string, unknown>;

function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isFeature(value: unknown): value is JsonObject {
  return isObject(value) && (value.type === "Feature" || ("properties" in value && isGeoJsonShape(value.geometry)));
}

/** Nested objects give dotted names, a list of plain values gives several values, and any other list stays JSON. */
function addValue(stager: RecordStager, key: string, value: unknown): void {
  if (value === null || value === undefined) return;
  if (isGeoJsonShape(value)) stager.geometry(key || "geometry", () => wkbOfGeoJson(value));
  else if (isObject(value)) {
    for (const name in value) addValue(stager, key ? `${key}.${name}` : name, value[name]);
  } else if (!Array.isArray(value)) stager.typed(key, value as string | number | bigint | boolean);
  else if (value.some((item) => typeof item === "object" && item !== null)) stager.typed(key, jsonText(value));
  else for (const item of value) addValue(stager, key, item);
}

function addRecord(stager: RecordStager, record: unknown): void {
  if (isFeature(record)) {
    const { type: _type, bbox: _bbox, crs: _crs, id, properties, geometry, ...foreign } = record;
    addValue(stager, isObject(properties) && "id" in properties ? "feature.id" : "id", id);
    addValue(stager, "", properties);
    addValue(stager, "", foreign);
    if (geometry) stager.geometry("geometry", () => wkbOfGeoJson(geometry as GeoJsonShape));
  } else addValue(stager, "", record);
  stager.endRow();
}

function isPlace(value: unknown): boolean {
  const locates = ([key, member]: [string, unknown]) => isGeoJsonShape(member) || /^lat(itude)?$/i.test(key);
  return isFeature(value) || Object.entries(Object(value)).some(locates);
}

function holdsValue(value: unknown): boolean {
  return typeof value === "object" ? Object.values(value ?? {}).some(holdsValue) : value !== "";
}

function keysWithValues(value: unknown): string[] {
  return Object.entries(Object(value)).flatMap(([key, member]) => (holdsValue(member) ? [key] : []));
}

const MOST_KEYS_NAMED = 10;

type Staging = Utf8File & { end?: number; label: string; isSequence: boolean; stem: string; sliceBytes: number };

/** Each list of objects is a table; so are the top-level values, where there is no such list or they have a place. */
export const stageJson = defineTask("geotriples.stage-json", async (input: Staging) => {
  const stagers = new Map<string, RecordStager>();
  const stagerOf = (name: string) => {
    const stager = stagers.get(name) ?? new RecordStager(`${input.stem}-${stagers.size}`, input.sliceBytes);
    stagers.set(name, stager);
    return stager;
  };
  let crs: string | undefined;
  let streamed = false;
  const leftOut = new Set<string>();
  await new JsonStream(input.label, {
    wants: (path) =>
      input.isSequence
        ? path.length === 0 || path.join() === "features"
        : path.join() === "properties" ||
          !path.some((key) => ["properties", "geometry", "geometries", "links"].includes(key)),
    item(value, path) {
      streamed = true;
      addRecord(stagerOf(path.join() === "features" ? "" : path.join(".")), value);
    },
    document(value) {
      const { type, crs: declared, features } = Object(value);
      if (type === "Topology") throw inputError(`${input.label} is TopoJSON: convert it to GeoJSON first`);
      const name = declared?.properties?.name ?? declared?.properties?.code ?? declared?.properties?.href;
      crs ??= name === undefined ? undefined : String(name);
      const list = Array.isArray(value) ? value : type === "FeatureCollection" ? (features ?? []) : undefined;
      if (!streamed) stagerOf("");
      const isRecord = !list && (!streamed || isPlace(value));
      for (const record of list ?? (isRecord ? [value] : [])) addRecord(stagerOf(""), record);
      if (!list && !isRecord) for (const key of keysWithValues(value)) leftOut.add(key);
      streamed = false;
    },
  }).read(textBlocks(input, input.end));
  return {
    tables: [...stagers].map(([name, stager]) => stager.finish(name)),
    crs,
    leftOut: [...leftOut].slice(0, MOST_KEYS_NAMED),
  };
});

/** Whether the text starts with a whole value on a line of its own, and goes on. */
function isOneToALine({ path, start }: Utf8File): boolean {
  const [first, second] = readRange(path, start, start + (1 << 20))
    .toString()
    .trim()
    .split(/\s*\n\s*/, 2);
  try {
    return second !== undefined && isObject(JSON.parse(first.replace("\x1e", "")));
  } catch {
    return false;
  }
}

export async function openJson(file: DataFile, opening: Opening, isSequence = false): Promise<Table[]> {
  const text = await inUtf8(file, opening);
  const { sliceBytes } = opening;
  const splits = isOneToALine(text);
  const ranges: { start: number; end?: number }[] = splits ? [] : [{ start: text.start }];
  if (splits)
    for await (const [start, end] of lineRanges(text.path, text.start, sliceBytes)) ranges.push({ start, end });
  const inputs = ranges.map((range, at) => {
    const label = at === 0 ? file.label : `${file.label} after byte ${range.start}`;
    return { ...text, ...range, label, isSequence: isSequence || splits, stem: opening.scratchPath(), sliceBytes };
  });
  const parts = await opening.runAll(stageJson, inputs);
  const byName = new Map<string, Staged[]>();
  for (const table of parts.flatMap(({ tables }) => tables))
    byName.set(table.name, [...(byName.get(table.name) ?? []), table]);
  if (byName.size === 0) throw inputError(`${file.label} is empty`);
  const crs = opening.options.crs ? undefined : declaredCrs(file.label, parts.find((part) => part.crs)?.crs);
  const leftOut = [...new Set(parts.flatMap((part) => part.leftOut))];
  if (leftOut.length > 0) opening.warn(`${file.label}: left out ${leftOut.join(", ")}, outside its lists of objects`);
  return [...byName].flatMap(([key, staged]) => {
    const isMain = key === "" || byName.size === 1;
    const [name, label] = isMain ? [file.name, file.label] : [key, `${file.label} (${key})`];
    return isMain || opening.wants(name) ? [tableOfStaged({ ...mergeStaged(staged), name }, label, opening, crs)] : [];
  });
}

/** GeoJSON of 2008 could name its CRS. Its coordinates have the east-west axis first all the same. */
export function declaredCrs(label: string, name: string | undefined): string | undefined {
  try {
    return name && crsNamed(name);
  } catch (error) {
    throw inputError(`${label}: ${messageOf(error)}, or name its CRS with --crs`);
  }
}
