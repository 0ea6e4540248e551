// The links of one run, by the ids that their features have in the stores that they came from.
import type { SortedPairs } from "../loader/index.ts";
import { bytesOf, list, nodeAsNTriples, readParquet, type Session, type Sql, sql, subquery } from "../storage/index.ts";
import type { LinkReport } from "./options.ts";
import { bitsOf, LINK_PROPERTIES, LINK_RELATIONS } from "./relations.ts";

export interface LinkTable {
  /** One or more Parquet files of (s, o, bits), with each pair once and in order. */
  pairs: string[];
  /** Parquet files of (id, text) that name the subjects, and the objects. */
  subjects: string[];
  objects: string[];
}

export function countLinks(files: readonly SortedPairs[], wanted: number): LinkReport["counts"] {
  const groups = files.flatMap(({ tallies }) => tallies);
  const countOf = (bit: number) => groups.reduce((sum, group) => sum + (group.bits & bit ? group.pairs : 0), 0);
  const relations = LINK_RELATIONS.filter((relation) => wanted & bitsOf(relation));
  return Object.fromEntries(relations.map((relation) => [relation, countOf(bitsOf(relation))]));
}

/** The pairs as (s, o, bits), with their features' texts in place of ids. */
export function namedPairs({ pairs, subjects, objects }: LinkTable): Sql {
  return subquery(sql`
    SELECT subject AS s, text AS o, bits FROM ${readParquet(objects)} JOIN (
      SELECT text AS subject, o, bits FROM ${readParquet(subjects)} JOIN ${readParquet(pairs)} ON id = s
    ) ON id = o`);
}

/** The links as N-Triples. `sorted` makes the same links give the same bytes. */
export async function* linkLines(session: Session, table: LinkTable, sorted: boolean): AsyncGenerator<Uint8Array> {
  const lines = LINK_PROPERTIES.map(
    (iri, bit) => sql`CASE WHEN bits & ${1 << bit} <> 0 THEN concat(subject, ${` <${iri}> `}, object, ${" .\n"}) END`,
  );
  const query = sql`
    SELECT concat(${list(lines)}) FROM (
      SELECT ${nodeAsNTriples(sql`s`)} AS subject, ${nodeAsNTriples(sql`o`)} AS object, bits FROM ${namedPairs(table)}
      ${sorted ? sql`ORDER BY subject, object` : sql``}
    )`;
  for await (const chunk of session.chunks(query)) yield bytesOf(chunk, 0).bytes;
}

export async function namesOf(session: Session, dictionary: readonly string[], ids: readonly number[]) {
  const rows = await session.rows<{ id: number; text: string }>(sql`
    SELECT id, text FROM ${readParquet(dictionary)} WHERE id IN (${list(ids)})`);
  return new Map(rows.map(({ id, text }) => [id, text]));
}
