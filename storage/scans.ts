import { join, sep } from "node:path";
import { PeriplusError } from "../rdf/index.ts";
import type { IdColumn, IdRange, Zone } from "./format.ts";
import { meetsAny } from "./id-ranges.ts";
import { and, list, name, printed, printSql, type Sql, sql, TRUE, unionAll, where } from "./sql.ts";

/** DuckDB reads a path as a glob. */
export function withoutWildcards(path: string): string {
  const escaped = path.replace(/[*?[]/g, "[$&]");
  // In a glob it takes a backslash for a separator, and has no way to escape that.
  if (escaped !== path && sep === "/" && path.includes("\\")) {
    throw new PeriplusError("usage", `A path cannot hold both a backslash and one of * ? [ as ${path} does. Rename it`);
  }
  return escaped;
}

export function readParquet(paths: readonly string[]): Sql {
  const listed = printed(printSql(list(paths.map(withoutWildcards))), paths);
  // Otherwise a folder named `key=value` would give a column.
  return sql`read_parquet([${listed}], hive_partitioning = false)`;
}

export function within(column: Sql, [first, last]: IdRange): Sql {
  return first === last ? sql`${column} = ${first}` : sql`${column} BETWEEN ${first} AND ${last}`;
}

/** The only ids that are wanted of a column. */
export interface Focus {
  column: IdColumn;
  ranges: readonly IdRange[];
}

export interface ZonedFile {
  /** Relative to the store's folder. */
  path: string;
  zones: readonly Zone[];
}

/** A loop, since `flatMap` takes twenty times as long and planning does this for every scan. */
export function zonesIn(files: readonly ZonedFile[]): Zone[] {
  const all: Zone[] = [];
  for (const { zones } of files) for (const zone of zones) all.push(zone);
  return all;
}

/** What the zones say of a column, for those that hold it. */
export function rangesIn(zones: readonly Zone[], column: IdColumn): IdRange[] {
  return zones.map((zone) => zone[column]).filter((range) => range !== undefined);
}

export function isInFocus(zone: Zone, focus: Focus | undefined): boolean {
  const held = focus && zone[focus.column];
  return !focus || (held !== undefined && meetsAny(focus.ranges, held));
}

/** Every gap costs a test of each row that is read, and every scan its planning. */
const RANGES_PER_SCAN = 6;

/** DuckDB skips no row group for "this range or that", but it does for each "before or after this gap". */
function withinAny(column: Sql, ranges: readonly IdRange[]): Sql {
  const gaps = ranges.slice(1).map(([first], at) => sql`(${column} <= ${ranges[at][1]} OR ${column} >= ${first})`);
  return and(within(column, [ranges[0][0], ranges[ranges.length - 1][1]]), ...gaps);
}

export interface FileScan {
  /** The SELECT list. */
  columns: Sql;
  condition?: Sql;
  focus?: Focus;
  /** The column of the files that the focus is on, where that has another name. */
  focusColumn?: Sql;
}

export interface ScannedFiles {
  folder: string;
  files: readonly ZonedFile[];
  focus?: Focus;
}

const scannedFiles = new WeakMap<Sql, ScannedFiles>();

/** For the nodes with which `scanFiles` reads its files, so that a scan can be split up afterwards. */
export function filesBehind(table: Sql): ScannedFiles | undefined {
  return scannedFiles.get(table);
}

/** Reads the files and row groups that can hold the focus. Undefined when there is nothing to read. */
export function scanFiles(folder: string, files: readonly ZonedFile[], scan: FileScan): Sql | undefined {
  const { columns, condition = TRUE, focus } = scan;
  const foci = !focus
    ? [undefined]
    : Array.from({ length: Math.ceil(focus.ranges.length / RANGES_PER_SCAN) }, (_, at) => ({
        ...focus,
        ranges: focus.ranges.slice(at * RANGES_PER_SCAN, (at + 1) * RANGES_PER_SCAN),
      }));
  const zonesRead = files.map((file) => file.zones.filter((zone) => isInFocus(zone, focus)));
  const scans = foci.flatMap((part) => {
    const chosen = files.filter((_, at) => zonesRead[at].some((zone) => isInFocus(zone, part)));
    const inFocus = part ? withinAny(scan.focusColumn ?? name(part.column), part.ranges) : TRUE;
    const table = readParquet(chosen.map((file) => join(folder, file.path)));
    scannedFiles.set(table, { folder, files: chosen, focus: part });
    return chosen.length === 0 ? [] : [sql`SELECT ${columns} FROM ${table}${where(and(condition, inFocus))}`];
  });
  if (scans.length === 0) return undefined;
  const filesRead = zonesRead.filter((zones) => zones.length > 0).length;
  const allZones = files.reduce((sum, file) => sum + file.zones.length, 0);
  return sql`/* ${filesRead} of ${files.length} files, ${zonesRead.reduce((sum, zones) => sum + zones.length, 0)} of ${allZones} row groups */
    ${unionAll(scans)}`;
}

/** Adds up what the scans in a printed statement say that they read. */
export function readingOf(statement: string): { files: IdRange; rowGroups: IdRange } {
  const notes = [...statement.matchAll(/\/\* (\d+) of (\d+) files, (\d+) of (\d+) row groups \*\//g)];
  const total = (group: number) => notes.reduce((sum, note) => sum + Number(note[group]), 0);
  return { files: [total(1), total(2)], rowGroups: [total(3), total(4)] };
}
