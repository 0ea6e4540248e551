import { statSync } from "node:fs";
import { CRS84, TYPE_NAMES } from "../../geometry/index.ts";
import { messageOf, XSD } from "../../rdf/index.ts";
import {
  bytesOf,
  list,
  name,
  readParquet,
  type Session,
  type Sql,
  sql,
  withoutWildcards,
  withTaskSession,
} from "../../storage/index.ts";
import { readForeignWkb, wkbOfGeoJson } from "../geometries/wkb-writer.ts";
import { inputError, RowError } from "../problems.ts";
import { crsOfProjJson } from "./gdal.ts";
import {
  type Cell,
  type Column,
  type DataFile,
  distinctNames,
  type Opening,
  type RowSink,
  type Slice,
  type Table,
} from "./table.ts";

interface Field {
  name: string;
  /** DuckDB's. */
  type: string;
  /** Of a geometry: "WKB", or the name of a GeoArrow type. */
  encoding?: string;
}

export interface ParquetSlice {
  kind: "parquet";
  path: string;
  fields: Field[];
  first: number;
}

interface GeoColumn {
  encoding: string;
  crs?: unknown;
  covering?: { bbox?: { xmin?: string[] } };
}

async function geoColumnsOf(session: Session, path: string): Promise<Record<string, GeoColumn> | undefined> {
  const [entry] = await session.rows<{ json: string }>(
    sql`SELECT decode(value) AS json FROM parquet_kv_metadata(${withoutWildcards(path)}) WHERE key = 'geo'::BLOB`,
  );
  return entry && JSON.parse(entry.json).columns;
}

export function isGeoParquet(path: string): Promise<boolean> {
  // The loader tells what is wrong with Parquet that cannot be read.
  return withTaskSession((session) => geoColumnsOf(session, path)).then(Boolean, () => false);
}

const DATATYPES: [RegExp, string][] = [
  [/^U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?$/, XSD.integer],
  [/^(FLOAT|DOUBLE)$/, XSD.double],
  [/^DECIMAL\([\d,]+\)$/, XSD.decimal],
  [/^BOOLEAN$/, XSD.boolean],
  [/^DATE$/, XSD.date],
  [/^TIMESTAMP[\w ]*$/, XSD.dateTime],
  [/^TIME$/, XSD.time],
  [/^BLOB$/, XSD.hexBinary],
];
const PLAIN_LIST = /^[A-Z ]+\[\]$/;
const SPELLING = { decimalComma: false, dayFirst: true };

export async function openGeoParquet({ path, label, name: layer }: DataFile, opening: Opening): Promise<Table[]> {
  const { geo, schema, groups } = await withTaskSession(async (session) => ({
    geo: await geoColumnsOf(session, path),
    schema: await session.rows<{ column_name: string; column_type: string }>(sql`DESCRIBE FROM ${readParquet([path])}`),
    groups: await session.rows<{ count: number; bytes: number }>(sql`
      SELECT any_value(row_group_num_rows) AS count, any_value(row_group_bytes) AS bytes
      FROM parquet_metadata(${withoutWildcards(path)}) GROUP BY row_group_id ORDER BY row_group_id`),
  })).catch((error) => {
    throw inputError(`Cannot read ${label} as GeoParquet: ${messageOf(error).split("\n")[0]}`);
  });
  if (!geo) throw inputError(`${label} has no GeoParquet metadata`);
  const described = new Map(Object.entries(geo));
  const boxColumns = [...described.values()].map(({ covering }) => covering?.bbox?.xmin?.[0]);
  const fields = schema
    .map(
      ({ column_name, column_type }): Field => ({
        name: column_name,
        type: column_type,
        encoding: described.get(column_name)?.encoding,
      }),
    )
    .filter((field) => !boxColumns.includes(field.name));
  const names = distinctNames(fields.map((field) => field.name));
  const columns = fields.map(({ name: field, type, encoding }, at): Column => {
    if (encoding)
      return {
        name: names[at],
        geometry: { crs: opening.options.crs ? undefined : crsOf(described.get(field)?.crs, label) },
      };
    const datatype = DATATYPES.find(([pattern]) => pattern.test(type))?.[1];
    return { name: names[at], datatype, spelling: datatype ? SPELLING : undefined, isList: PLAIN_LIST.test(type) };
  });
  const total = groups.reduce((sum, { count }) => sum + count, 0);
  const { size } = statSync(path);
  const unpacked = Math.max(
    size,
    groups.reduce((sum, { bytes }) => sum + bytes, 0),
  );
  const step = Math.ceil((total * opening.sliceBytes) / unpacked);
  const slices: Slice[] = [];
  for (let first = 0; first < total; first += step) {
    const rows = Math.min(step, total - first);
    slices.push({ kind: "parquet", path, fields, first, rows, bytes: Math.ceil((size * rows) / total) });
  }
  return [{ name: layer, label, columns, typed: true, slices }];
}

/** No entry means CRS84, and null that the CRS is unknown. */
function crsOf(crs: unknown, label: string): string | undefined {
  if (crs === undefined || crs === null) return crs === null ? undefined : CRS84;
  const [, authority, code] = /^(\w+):(\w+)$/.exec(String(crs)) ?? [];
  if (authority) return crsOfProjJson({ id: { authority, code } }, "", label);
  return crsOfProjJson(crs, typeof crs === "string" ? crs : JSON.stringify(crs), label);
}

function cellOf({ name: field, type, encoding }: Field): Sql {
  const column = name(field);
  if (encoding === "WKB")
    return sql`coalesce(${type.startsWith("GEOMETRY") ? sql`ST_AsWKB(${column})` : column}, ''::BLOB)`;
  if (/\[\d*\]$|^(STRUCT|MAP)/.test(type)) return sql`coalesce(to_json(${column})::VARCHAR, '')`;
  if (type === "BLOB") return sql`coalesce(hex(${column}), '')`;
  if (type === "TIMESTAMP WITH TIME ZONE")
    return sql`coalesce(make_timestamp(epoch_us(${column}))::VARCHAR || 'Z', '')`;
  return sql`coalesce(${column}::VARCHAR, '')`;
}

function geometryOf(bytes: Buffer, encoding: string): Cell {
  try {
    if (encoding === "WKB") return readForeignWkb(bytes).wkb;
    let extra: "z" | "m" = "z";
    const coordinates = JSON.parse(bytes.toString().replaceAll("NaN", "null"), (_, value) => {
      if (value?.x === undefined) return value;
      if (value.z === undefined && value.m !== undefined) extra = "m";
      return value.x === null ? [] : Object.values(value);
    });
    return wkbOfGeoJson(
      { type: TYPE_NAMES.find((type) => type.toLowerCase() === encoding) ?? encoding, coordinates },
      extra,
    );
  } catch (error) {
    if (error instanceof RowError) return error;
    throw error;
  }
}

export async function readGeoParquet({ path, fields, first, rows }: ParquetSlice & { rows: number }, sink: RowSink) {
  const query = sql`
    SELECT ${list(fields.map(cellOf))} FROM ${readParquet([path])}
    WHERE file_row_number >= ${first} AND file_row_number < ${first + rows}`;
  await withTaskSession(async (session) => {
    let index = 0;
    for await (const chunk of session.chunks(query)) {
      const columns = fields.map((_, at) => bytesOf(chunk, at));
      for (let row = 0, count = chunk.rowCount; row < count; row++) {
        const cells = columns.map(({ bytes, ends }, at): Cell => {
          const [start, end] = [row === 0 ? 0 : ends[row - 1], ends[row]];
          const { encoding } = fields[at];
          if (start === end) return undefined;
          return encoding ? geometryOf(bytes.subarray(start, end), encoding) : bytes.toString("utf8", start, end);
        });
        sink.row(cells, index++);
      }
    }
  });
}
