// The triples of any layout, as one set of columns.
import { Kind } from "../rdf/index.ts";
import type { TripleFile } from "./format.ts";
import { type Focus, readParquet, scanFiles } from "./scans.ts";
import { isGeometryFile, type Snapshot } from "./snapshot.ts";
import { and, list, name, type Sql, sql, subquery, TRUE, unionAll, where } from "./sql.ts";

/** The columns that say what a triple's object is, and their types. */
const OBJECT_COLUMNS = {
  o: sql`BIGINT`,
  lex: sql`VARCHAR`,
  type: sql`VARCHAR`,
  num: sql`DOUBLE`,
  time: sql`TIMESTAMP`,
};
export type ObjectColumn = keyof typeof OBJECT_COLUMNS;

/** Those that an object of this kind fills. */
export function columnsFor(kind: Kind): ObjectColumn[] {
  if (kind === Kind.iri) return ["o"];
  if (kind === Kind.dateTime || kind === Kind.date) return ["lex", "type", "time"];
  return kind >= Kind.boolean && kind <= Kind.double ? ["lex", "type", "num"] : ["lex", "type"];
}

/** The object columns in their order, from the SQL for those that are filled. */
function objectColumns(kind: Sql, filled: (column: ObjectColumn) => Sql | undefined): Sql {
  const [o, ...literal] = Object.entries(OBJECT_COLUMNS).map(
    ([column, type]) => sql`(${filled(column as ObjectColumn) ?? null})::${type} AS ${name(column)}`,
  );
  return list([o, sql`nullif(${kind}, ${Kind.iri})::TINYINT AS kind`, ...literal]);
}

/** A column of a property table. */
export function memberColumnName(predicate: number, kind: Kind, column: ObjectColumn | "rid"): string {
  return `p${predicate}_k${kind}_${column}`;
}

export function memberColumn(predicate: number, kind: Kind, column: ObjectColumn | "rid"): Sql {
  return name(memberColumnName(predicate, kind, column));
}

const NO_TRIPLES = sql`
  SELECT NULL::BIGINT AS rid, NULL::BIGINT AS s, NULL::BIGINT AS p, NULL::BIGINT AS g,
  ${objectColumns(sql`NULL`, () => undefined)} WHERE FALSE`;

/** The rows of these files, deleted or not: (rid, s, p, g, o, kind, lex, type, num, time). */
export function tripleRows(folder: string, files: readonly TripleFile[], condition: Sql = TRUE, focus?: Focus): Sql {
  // DuckDB expects the first file's columns of all the others, and geometry files have more.
  const whole = files.filter((file) => file.member === undefined);
  whole.sort((a, b) => Number(isGeometryFile(a)) - Number(isGeometryFile(b)));
  const members = new Map<string, TripleFile[]>();
  for (const file of files.filter(({ member }) => member !== undefined)) {
    const key = `${file.predicates[0]} ${file.member}`;
    members.set(key, members.get(key) ?? []);
    members.get(key)?.push(file);
  }
  const scans = [
    scanFiles(folder, whole, { columns: sql`rid, s, p, g, o, kind, lex, type, num, time`, condition, focus }),
    ...[...members.values()].map((alike) => memberRows(folder, alike, condition, focus)),
  ].flatMap((scan) => scan ?? []);
  return scans.length > 0 ? unionAll(scans) : NO_TRIPLES;
}

function memberRows(folder: string, files: readonly TripleFile[], condition: Sql, focus?: Focus): Sql | undefined {
  const [{ predicates, member: kind = Kind.iri }] = files;
  const column = (part: ObjectColumn | "rid") => memberColumn(predicates[0], kind, part);
  const objects = objectColumns(sql`${kind}`, (part) => (columnsFor(kind).includes(part) ? column(part) : undefined));
  const rows = scanFiles(folder, files, {
    columns: sql`${column("rid")} AS rid, s, ${predicates[0]}::BIGINT AS p, g, ${objects}`,
    condition: sql`${column("rid")} IS NOT NULL`,
    focus,
    focusColumn: focus?.column === "rid" ? column("rid") : undefined,
  });
  return rows && sql`FROM ${subquery(rows)}${where(condition)}`;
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
  focus?: Focus;
}

/** The triples that have not been deleted. */
export function liveTriples(snapshot: Snapshot, { predicate, files, condition = TRUE, focus }: TripleScan = {}): Sql {
  const chosen = files ?? snapshot.tripleFiles(predicate);
  const mixed = predicate !== undefined && chosen.some((file) => file.predicates.length > 1);
  const rows = tripleRows(snapshot.folder, chosen, and(mixed ? sql`p = ${predicate}` : TRUE, condition), focus);
  return rows === NO_TRIPLES ? rows : withoutDeleted(snapshot, rows, sql`rid`, predicate);
}
