// The order in which new nodes get their ids: by time bucket, then along the curve.
import { CURVE_KEYS } from "../geometry/index.ts";
import { cases, readParquet, type Session, type Sql, sql, subquery, toSql } from "../storage/index.ts";
import type { ChunkFiles } from "./chunk.ts";
import { ATTACHED_PLACES, FEATURE_PLACES, LACKS_PLACE, NO_PLACE, NO_TIME, PASSES_TIME } from "./placement.ts";

/** A node's key across chunks is its chunk's number times this, plus its key in the chunk. */
export const KEYS_PER_CHUNK = 2 ** 28;

/**
 * A bucket holds about eight row groups of features, however long the history is, so a window of time costs the same
 * in a store of any age, and a region within it is still only a part of it. Less data gets smaller buckets.
 */
const BUCKET_NODES = 2 ** 18;
const FEWEST_BUCKETS = 8;
const SAMPLED_TIMES = 200_000;

/** The rows of `nodes` that are not `known`, in the order of their ids. */
export async function newNodesInOrder(session: Session, chunks: readonly ChunkFiles[]): Promise<Sql> {
  const hasTimes = chunks.some((chunk) => chunk.hasTimes);
  const spreads = chunks.length > 1 && chunks.some((chunk) => chunk.edgeCount > 0);
  if (spreads) await spreadAcrossChunks(session, chunks, hasTimes);
  const isFeature = sql`least(place, found_place) BETWEEN ${FEATURE_PLACES} AND ${ATTACHED_PLACES - 1}`;
  const located = spreads
    ? sql`
      SELECT key, text, hash, weight, least(place, found_place) AS place,
        coalesce(time, passed_time, found_time, CASE WHEN NOT ${isFeature} THEN feature_time END) AS time
      FROM nodes LEFT JOIN found USING (key)`
    : sql`SELECT key, text, hash, weight, place, coalesce(time, passed_time) AS time FROM nodes`;
  const fresh = subquery(sql`FROM ${subquery(located)} ANTI JOIN known USING (key)`);
  const bucket = hasTimes ? sql`${bucketOf(await bucketStarts(session, fresh))} NULLS LAST,` : sql``;
  return sql`
    SELECT key, text, hash, weight FROM ${fresh}
    ORDER BY ${bucket} CASE WHEN place < ${NO_PLACE} THEN place % ${CURVE_KEYS} ELSE place END, key`;
}

/** Makes `found`: what passes along the edges whose two ends were described in different chunks. */
function spreadAcrossChunks(session: Session, chunks: readonly ChunkFiles[], hasTimes: boolean): Promise<void> {
  const chunkBase = sql`file_index::BIGINT * ${KEYS_PER_CHUNK}`;
  return session.run(sql`
    CREATE TEMP TABLE edges AS
    SELECT coalesce(subjects.key, subject) AS subject, coalesce(objects.key, object) AS object, role
    FROM (
      SELECT ${chunkBase} + subject AS subject, ${chunkBase} + object AS object, role
      FROM ${readParquet(chunks.map((chunk) => chunk.edges))} WHERE ${hasTimes} OR role & ${LACKS_PLACE} > 0
    )
    LEFT JOIN aliases subjects ON subject = subjects.alias
    LEFT JOIN aliases objects ON object = objects.alias;

    CREATE TEMP TABLE pointers AS
    SELECT subject AS key, ${FEATURE_PLACES} + min(place) FILTER (place < ${FEATURE_PLACES}) AS found_place,
      min(time) FILTER (role & ${PASSES_TIME} > 0) AS found_time
    FROM edges JOIN nodes ON object = key GROUP BY subject;

    CREATE TEMP TABLE anchors AS
    SELECT key, least(place, found_place) % ${CURVE_KEYS} AS position, coalesce(time, passed_time, found_time) AS time
    FROM nodes JOIN pointers USING (key) WHERE least(place, found_place) < ${ATTACHED_PLACES};

    CREATE TEMP TABLE found AS
    SELECT key, min(found_place) AS found_place, min(found_time) AS found_time, min(feature_time) AS feature_time
    FROM (
      SELECT key, found_place, found_time, NULL AS feature_time FROM pointers
      UNION ALL
      SELECT object, ${ATTACHED_PLACES} + position, NULL, time FROM edges JOIN anchors ON subject = key
    ) GROUP BY key;

    DROP TABLE edges; DROP TABLE pointers; DROP TABLE anchors`);
}

/** Where each bucket but the first starts, so that all hold about equally many nodes. */
async function bucketStarts(session: Session, nodes: Sql): Promise<number[]> {
  const times = subquery(sql`SELECT time FROM ${nodes} WHERE time IS NOT NULL`);
  const [{ count }] = await session.rows<{ count: number }>(sql`SELECT count(*) AS count FROM ${times}`);
  const buckets = Math.max(FEWEST_BUCKETS, Math.round(count / BUCKET_NODES));
  const starts = await session.rows<{ time: number }>(sql`
    SELECT DISTINCT min(time) AS time
    FROM (
      SELECT time, ntile(${buckets}) OVER (ORDER BY time) AS bucket
      FROM (FROM ${times} USING SAMPLE reservoir(${SAMPLED_TIMES} ROWS) REPEATABLE (1))
    ) WHERE bucket > 1 GROUP BY bucket ORDER BY time`);
  return starts.map(({ time }) => time);
}

/** A binary search among the starts. */
function bucketOf(starts: readonly number[]): Sql {
  const search = (first: number, last: number): Sql => {
    const middle = (first + last) >> 1;
    return first === last
      ? toSql(first)
      : cases([[sql`time < ${starts[middle]}`, search(first, middle)]], search(middle + 1, last));
  };
  return cases([[sql`time < ${NO_TIME}`, search(0, starts.length)]]);
}
