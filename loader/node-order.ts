// The order in which new nodes get their ids: by time bucket, then along the curve. Samples cut it into ranges.
import { CURVE_KEYS } from "../geometry/index.ts";
import { cases, type Sql, sql, subquery, toSql } from "../storage/index.ts";
import { defineStage, type Exchange } from "./exchange.ts";
import { distinctNodes, type Outline } from "./node-gathering.ts";
import { ATTACHED_PLACES, FEATURE_PLACES, NO_PLACE, NO_TIME } from "./placement.ts";

/**
 * A bucket holds about four row groups of features, however long the history is, so a window of time costs the same
 * in a store of any age, and a region within it is still only a part of it. Less data gets smaller buckets.
 */
const BUCKET_NODES = 2 ** 17;
const FEWEST_BUCKETS = 8;
const SAMPLED_TIMES = 200_000;
/** Makes the ranges equal to within a few percent. */
const SAMPLED_PER_RANGE = 2000;

export interface NodeOrder {
  /** Where each time bucket but the first starts. */
  times: number[];
  /** Where each range but the first starts. */
  splitters: { bucket: number; position: number; key: number }[];
}

/** The nodes of this part that the store does not know, as (key, text, hash, weight, position, time). */
export function newNodes(exchange: Exchange, outline: Outline): Sql {
  const { spreads, hasOldNodes } = outline;
  const nodes = distinctNodes(exchange, outline);
  const isFeature = sql`least(place, found_place) BETWEEN ${FEATURE_PLACES} AND ${ATTACHED_PLACES - 1}`;
  const located = spreads
    ? sql`
      SELECT key, text, hash, weight, least(place, found_place) AS place,
        coalesce(time, passed_time, found_time, CASE WHEN NOT ${isFeature} THEN feature_time END) AS time
      FROM ${nodes} LEFT JOIN ${exchange.own("found")} USING (key)`
    : sql`SELECT key, text, hash, weight, place, coalesce(time, passed_time) AS time FROM ${nodes}`;
  return subquery(sql`
    SELECT key, text, hash, weight, time,
      CASE WHEN place < ${NO_PLACE} THEN place % ${CURVE_KEYS} ELSE place END AS position
    FROM ${subquery(located)} ${hasOldNodes ? sql`ANTI JOIN ${exchange.received("known")} USING (key)` : sql``}`);
}

/** Settles where the nodes lie, and samples them. Tells how many have a time. */
export const sampleNodes = defineStage("loader.sample-nodes", async (exchange, outline: Outline) => {
  if (outline.spreads) {
    await exchange.keep(
      "found",
      sql`
        SELECT key, min(found_place) AS found_place, min(found_time) AS found_time, min(feature_time) AS feature_time
        FROM (
          SELECT key, found_place, found_time, NULL AS feature_time FROM ${exchange.own("pointers")}
          UNION ALL
          SELECT object, found_place, NULL, feature_time FROM ${exchange.received("attachments")}
        ) GROUP BY key`,
    );
  }
  const nodes = newNodes(exchange, outline);
  if (exchange.parts > 1) {
    await exchange.keep("sample", sampleOf(sql`SELECT key, position, time FROM ${nodes}`, SAMPLED_PER_RANGE));
  }
  if (!outline.hasTimes) return 0;
  const times = sql`SELECT time FROM ${nodes} WHERE time IS NOT NULL`;
  await exchange.send("times", sampleOf(times, Math.ceil(SAMPLED_TIMES / exchange.parts)), toSql(0));
  const [{ count }] = await exchange.session.rows<{ count: number }>(sql`SELECT count(*) AS count FROM (${times})`);
  return count;
});

function sampleOf(rows: Sql, size: number): Sql {
  return sql`FROM ${subquery(rows)} USING SAMPLE reservoir(${size} ROWS) REPEATABLE (1)`;
}

/** On the coordinator: buckets that hold about equally many nodes, and as many equal ranges as there are parts. */
export async function chooseOrder(exchange: Exchange, timedNodes: number): Promise<NodeOrder> {
  const { session, parts } = exchange;
  const buckets = Math.max(FEWEST_BUCKETS, Math.round(timedNodes / BUCKET_NODES));
  const starts =
    timedNodes === 0
      ? []
      : await session.rows<{ time: number }>(sql`
        SELECT DISTINCT min(time) AS time
        FROM (SELECT time, ntile(${buckets}) OVER (ORDER BY time) AS bucket FROM ${exchange.all("times")})
        WHERE bucket > 1 GROUP BY bucket ORDER BY time`);
  const times = starts.map(({ time }) => time);
  if (parts === 1) return { times, splitters: [] };
  const splitters = await session.rows<NodeOrder["splitters"][number]>(sql`
    SELECT DISTINCT ON (part) bucket, position, key
    FROM (
      SELECT *, ntile(${parts}) OVER (ORDER BY bucket, position, key) AS part
      FROM (SELECT ${timeBucket(times)} AS bucket, position, key FROM ${exchange.all("sample")})
    ) WHERE part > 1 ORDER BY part, bucket, position, key`);
  return { times, splitters };
}

/** Nodes without a time come after all others. */
export function timeBucket(starts: readonly number[]): Sql {
  const search = binarySearch(starts.map((start) => sql`time < ${start}`));
  return cases([[sql`time < ${NO_TIME}`, search]], starts.length + 1);
}

export function rangeInOrder(splitters: NodeOrder["splitters"]): Sql {
  return binarySearch(
    splitters.map(
      ({ bucket, position, key }) => sql`
        bucket < ${bucket} OR bucket = ${bucket} AND (position < ${position} OR position = ${position} AND key < ${key})`,
    ),
  );
}

/** The number of the first test that holds, where all later ones hold too. */
function binarySearch(tests: readonly Sql[], first = 0, last = tests.length): Sql {
  const middle = (first + last) >> 1;
  if (first === last) return toSql(first);
  return cases([[tests[middle], binarySearch(tests, first, middle)]], binarySearch(tests, middle + 1, last));
}
