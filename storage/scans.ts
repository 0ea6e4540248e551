import { type IdRange, overlap, type TripleFile } from "./format.ts";
import { isGeometryFile, type Snapshot } from "./snapshot.ts";
import { and, list, type Sql, sql, subquery, TRUE, unionAll, where } from "./sql.ts";

/** The columns that every table of triples has. */
export const TRIPLE_COLUMNS = sql`rid, s, p, g, o, kind, lex, type, num, time`;

const NO_TRIPLES = sql`
  SELECT NULL::BIGINT AS rid, NULL::BIGINT AS s, NULL::BIGINT AS p, NULL::BIGINT AS g, NULL::BIGINT AS o,
  NULL::TINYINT AS kind, NULL::VARCHAR AS lex, NULL::VARCHAR AS type, NULL::DOUBLE AS num, NULL::TIMESTAMP AS time
  WHERE FALSE`;

export function readParquet(paths: readonly string[]): Sql {
  // DuckDB reads a path as a glob, and `key=value` folder names as columns.
  const literalPaths = paths.map((path) => path.replace(/[*?[]/g, "[$&]"));
  return sql`read_parquet([${list(literalPaths)}], hive_partitioning = false)`;
}

export function within(column: Sql, [first, last]: IdRange): Sql {
  return first === last ? sql`${column} = ${first}` : sql`${column} BETWEEN ${first} AND ${last}`;
}

/** Where to look in a table that is sorted by `column`. */
export interface Focus<File> {
  column: Sql;
  ranges: readonly IdRange[];
  rangeOf(file: File): IdRange | undefined;
}

/**
 * Reads the files that can hold the focus. Each range gets a scan of its own, because DuckDB skips row groups for one
 * range but not for a disjunction of them. Undefined when there is nothing to read.
 */
export function scanFiles<File extends { path: string }>(
  snapshot: Snapshot,
  files: readonly File[],
  columns: Sql,
  condition: Sql,
  focus?: Focus<File>,
): Sql | undefined {
  const scan = (chosen: readonly File[], inRange: Sql) => {
    const table = readParquet(chosen.map((file) => snapshot.pathOf(file)));
    return chosen.length === 0 ? [] : [sql`SELECT ${columns} FROM ${table}${where(and(condition, inRange))}`];
  };
  const scans = focus
    ? focus.ranges.flatMap((range) => scan(filesMeeting(files, focus, range), within(focus.column, range)))
    : scan(files, TRUE);
  return scans.length > 0 ? unionAll(scans) : undefined;
}

export function filesMeeting<File>(files: readonly File[], focus: Focus<File>, range: IdRange): File[] {
  return files.filter((file) => {
    const held = focus.rangeOf(file);
    return held !== undefined && overlap(held, range);
  });
}

/** Leaves out of `rows` those whose `rid` column names a deleted triple of the predicate, or of any. */
export function withoutDeleted(snapshot: Snapshot, rows: Sql, rid: Sql, predicate?: number): Sql {
  const paths = snapshot.deletionFiles(predicate).map((file) => snapshot.pathOf(file));
  if (paths.length === 0) return rows;
  return sql`SELECT * FROM ${subquery(rows)}
    ANTI JOIN (SELECT rid AS deleted FROM ${readParquet(paths)}) ON ${rid} = deleted`;
}

export interface TripleScan {
  predicate?: number;
  /** By default, all that hold the predicate. */
  files?: readonly TripleFile[];
  condition?: Sql;
  focus?: Focus<TripleFile>;
}

/** The triples that have not been deleted, as TRIPLE_COLUMNS. */
export function liveTriples(snapshot: Snapshot, { predicate, files, condition = TRUE, focus }: TripleScan = {}): Sql {
  const chosen = files ?? snapshot.tripleFiles(predicate);
  const mixed = predicate !== undefined && chosen.some((file) => file.predicates.length > 1);
  // DuckDB expects the first file's columns of all the others, and geometry files have more.
  const ordered = chosen.toSorted((a, b) => Number(isGeometryFile(a)) - Number(isGeometryFile(b)));
  const rows = scanFiles(
    snapshot,
    ordered,
    TRIPLE_COLUMNS,
    and(mixed ? sql`p = ${predicate}` : TRUE, condition),
    focus,
  );
  return rows ? withoutDeleted(snapshot, rows, sql`rid`, predicate) : NO_TRIPLES;
}

export function subjectFocus<File extends { subjects: IdRange }>(ranges: readonly IdRange[]): Focus<File> {
  return { column: sql`s`, ranges, rangeOf: (file) => file.subjects };
}

/** More ranges than this cost more in scans than they save in row groups, and so does a narrower gap. */
const MOST_RANGES = 6;
const NARROWEST_GAP = 32_768;

/** A few ranges, in order, that cover the given ones: only the widest gaps stay open. */
export function uniteRanges(given: readonly IdRange[]): IdRange[] {
  const ranges = bridge(
    given.toSorted((a, b) => a[0] - b[0]),
    NARROWEST_GAP,
  );
  const gaps = ranges.slice(1).map((range, at) => range[0] - ranges[at][1]);
  return ranges.length <= MOST_RANGES ? ranges : bridge(ranges, gaps.sort((a, b) => b - a)[MOST_RANGES - 1]);
}

function bridge(sorted: readonly IdRange[], gap: number): IdRange[] {
  const bridged: [number, number][] = [];
  for (const [first, last] of sorted) {
    const previous = bridged.at(-1);
    if (previous && first - previous[1] <= gap) previous[1] = Math.max(previous[1], last);
    else bridged.push([first, last]);
  }
  return bridged;
}
