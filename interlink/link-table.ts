// The links of one run, by the ids that their features have in the stores that they came from.
import { bytesOf, list, nodeAsNTriples, readParquet, type Session, type Sql, sql, subquery } from "../storage/index.ts";
import type { LinkReport } from "./options.ts";
import { bitsOf, LINK_PROPERTIES, LINK_RELATIONS } from "./relations.ts";

export interface LinkTable {
  /** A Parquet file of (s, o, bits), with each pair once and in order. */
  pairs: string;
  /** Parquet files of (id, text) that name the subjects, and the objects. */
  subjects: string[];
  objects: string[];
}

/** `repeats` says that a feature may have been met through several geometries or times. */
export async function gatherPairs(session: Session, files: readonly string[], repeats: boolean, path: string) {
  const none = subquery(sql`SELECT 0::BIGINT AS s, 0::BIGINT AS o, 0 AS bits WHERE FALSE`);
  const found = files.length > 0 ? readParquet(files) : none;
  const pairs = repeats ? sql`SELECT s, o, bit_or(bits) AS bits FROM ${found} GROUP BY s, o` : sql`FROM ${found}`;
  await session.run(sql`
    COPY (${pairs} ORDER BY s, o) TO ${path} (
      FORMAT parquet, PARQUET_VERSION v2, COMPRESSION zstd, COMPRESSION_LEVEL 1, DICTIONARY_SIZE_LIMIT 0
    )`);
}

export async function countLinks(
  session: Session,
  { pairs }: LinkTable,
  wanted: number,
): Promise<LinkReport["counts"]> {
  const groups = await session.rows<{ bits: number; pairs: number }>(sql`
    SELECT bits, count(*) AS pairs FROM ${readParquet([pairs])} GROUP BY bits`);
  const countOf = (bit: number) => groups.reduce((sum, group) => sum + (group.bits & bit ? group.pairs : 0), 0);
  const relations = LINK_RELATIONS.filter((relation) => wanted & bitsOf(relation));
  return Object.fromEntries(relations.map((relation) => [relation, countOf(bitsOf(relation))]));
}

/** The pairs as (s, o, bits), with their features' texts in place of ids. */
export function namedPairs({ pairs, subjects, objects }: LinkTable): Sql {
  return subquery(sql`
    SELECT subject AS s, text AS o, bits FROM ${readParquet(objects)} JOIN (
      SELECT text AS subject, o, bits FROM ${readParquet(subjects)} JOIN ${readParquet([pairs])} ON id = s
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
