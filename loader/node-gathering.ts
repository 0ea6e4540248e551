// The stages that bring each node's mentions together by hash, and find out its old id, or its place and time.
import { CURVE_KEYS } from "../geometry/index.ts";
import { type IdRange, readParquet, type Sql, sql, subquery, within } from "../storage/index.ts";
import { defineStage, type Exchange, evenRanges, rangeOf } from "./exchange.ts";
import { ATTACHED_PLACES, FEATURE_PLACES, LACKS_PLACE, NO_TIME, PASSES_TIME } from "./placement.ts";

/** A node's key across chunks is its chunk's number times this, plus its key in the chunk. */
export const KEYS_PER_CHUNK = 2 ** 28;
export const HASHES = 2 ** 32;

/** What every stage knows of the load. */
export interface Outline {
  /** Consecutive chunks make a batch, and part `n` reads batch `n`. */
  batches: number;
  /** Of the longest. Batch `n` numbers its chunks from `n` times this. */
  chunksPerBatch: number;
  /** There are several chunks, so a node may have several keys. */
  hasAliases: boolean;
  hasTimes: boolean;
  /** Some edges have their two ends described in different chunks. */
  spreads: boolean;
  /** The store has nodes already, all with ids below `firstId`. */
  hasOldNodes: boolean;
  firstId: number;
}

export function hashesOf({ part, parts }: Pick<Exchange, "part" | "parts">): IdRange {
  return evenRanges([0, HASHES - 1], parts)[part];
}

export const scatterMentions = defineStage(
  "loader.scatter-mentions",
  async (exchange, { nodes, edges, ...outline }: Outline & { nodes: string[]; edges: string[] }) => {
    const chunkBase = sql`(file_index::BIGINT + ${exchange.part * outline.chunksPerBatch}) * ${KEYS_PER_CHUNK}`;
    const bucket = rangeOf(sql`hash`, HASHES, exchange.parts);
    const mentions = sql`
      SELECT ${chunkBase} + key AS key, text, hash, place, time, passed_time, weight FROM ${readParquet(nodes)}`;
    await exchange.send("mentions", mentions, bucket);
    if (!outline.spreads) return;
    const loose = subquery(sql`
      SELECT ${chunkBase} + subject AS subject, ${chunkBase} + object AS object, role
      FROM ${readParquet(edges)} WHERE ${outline.hasTimes} OR role & ${LACKS_PLACE} > 0`);
    const homes = subquery(sql`SELECT key, ${bucket} AS home FROM ${subquery(mentions)}`);
    const addressed =
      exchange.parts === 1
        ? sql`SELECT *, 0 AS subject_home, 0 AS object_home FROM ${loose}`
        : sql`
          SELECT subject, object, role, subjects.home AS subject_home, objects.home AS object_home
          FROM ${loose} JOIN ${homes} subjects ON subject = subjects.key JOIN ${homes} objects ON object = objects.key`;
    await exchange.send("edges", addressed, sql`object_home`);
  },
);

/** Merges the mentions of a node, and keeps `aliases`, with the other keys that it has. */
export const gatherNodes = defineStage(
  "loader.gather-nodes",
  async (exchange, input: Outline & { lookup: string[] }) => {
    if (input.hasAliases) await mergeMentions(exchange, input);
    const nodes = distinctNodes(exchange, input);
    if (input.hasOldNodes) {
      const namesakes = sql`
      SELECT key, id, weight, text, hash
      FROM (FROM ${readParquet(input.lookup)} WHERE ${within(sql`hash`, hashesOf(exchange))}) JOIN ${nodes} USING (hash)`;
      await exchange.keep("namesakes", namesakes, rangeOf(sql`id`, input.firstId, exchange.parts));
    }
    if (input.spreads) await offerToSubjects(exchange, input);
  },
);

/** Most nodes are mentioned in one chunk only, which their hashes show far sooner than their texts. */
async function mergeMentions(exchange: Exchange, { batches, hasTimes }: Outline): Promise<void> {
  const mentions = exchange.received("mentions", batches);
  await exchange.keep("shared-hashes", sql`SELECT hash FROM ${mentions} GROUP BY hash HAVING count(*) > 1`);
  const shared = exchange.own("shared-hashes");
  await exchange.keep("doubtful", sql`FROM ${mentions} SEMI JOIN ${shared} USING (hash)`);
  const doubtful = exchange.own("doubtful");
  const earliest = (column: Sql) => (hasTimes ? sql`min(${column})` : sql`NULL::DOUBLE`);
  await exchange.keep(
    "grouped",
    sql`
      SELECT text, min(key) AS key, min(hash) AS hash, min(place) AS place, sum(weight)::BIGINT AS weight,
        ${earliest(sql`time`)} AS time, ${earliest(sql`passed_time`)} AS passed_time
      FROM ${doubtful} GROUP BY text`,
  );
  const grouped = exchange.own("grouped");
  await exchange.keep(
    "aliases",
    sql`
      SELECT mention.key AS alias, node.key FROM ${doubtful} mention JOIN ${grouped} node USING (text)
      WHERE mention.key <> node.key`,
  );
}

/** A row for each node of this part, once its mentions are merged. They are as quick to find again as to keep. */
export function distinctNodes(exchange: Exchange, { batches, hasTimes, hasAliases }: Outline): Sql {
  const known = (time: Sql) => (hasTimes ? sql`nullif(${time}, ${NO_TIME})` : sql`NULL::DOUBLE`);
  const nodesOf = (rows: Sql) => sql`
    SELECT text, key, hash, place, weight, ${known(sql`time`)} AS time, ${known(sql`passed_time`)} AS passed_time
    FROM ${rows}`;
  const mentions = exchange.received("mentions", batches);
  if (!hasAliases) return subquery(nodesOf(mentions));
  const single = subquery(sql`FROM ${mentions} ANTI JOIN ${exchange.own("shared-hashes")} USING (hash)`);
  return subquery(sql`${nodesOf(single)} UNION ALL ${nodesOf(exchange.own("grouped"))}`);
}

/** Edges with one end's alias, if it is one, replaced by the node's key. */
function resolved(exchange: Exchange, edges: Sql, end: Sql): Sql {
  return subquery(sql`
    SELECT edge.* REPLACE (coalesce(key, ${end}) AS ${end})
    FROM ${edges} edge LEFT JOIN ${exchange.own("aliases")} ON ${end} = alias`);
}

/** Along each edge, its object offers its place and time to its subject. */
function offerToSubjects(exchange: Exchange, outline: Outline): Promise<void> {
  const edges = resolved(exchange, exchange.received("edges", outline.batches), sql`object`);
  const offers = sql`
    SELECT subject, object, subject_home, object_home,
      CASE WHEN place < ${FEATURE_PLACES} THEN ${FEATURE_PLACES} + place END AS found_place,
      CASE WHEN role & ${PASSES_TIME} > 0 THEN time END AS found_time
    FROM ${edges} JOIN ${distinctNodes(exchange, outline)} ON object = key`;
  return exchange.keep("offers", offers, sql`subject_home`);
}

/** Subjects take the best offer, and those that then have a place pass it to what they point at. */
export const spreadPlaces = defineStage("loader.spread-places", async (exchange, outline: Outline) => {
  const offers = resolved(exchange, exchange.received("offers"), sql`subject`);
  await exchange.keep(
    "pointers",
    sql`
      SELECT subject AS key, min(found_place) AS found_place, min(found_time) AS found_time
      FROM ${offers} GROUP BY subject`,
  );
  const anchors = subquery(sql`
    SELECT key, least(place, found_place) % ${CURVE_KEYS} AS position, coalesce(time, passed_time, found_time) AS time
    FROM ${distinctNodes(exchange, outline)} JOIN ${exchange.own("pointers")} USING (key)
    WHERE least(place, found_place) < ${ATTACHED_PLACES}`);
  const attachments = sql`
    SELECT object, object_home, ${ATTACHED_PLACES} + min(position) AS found_place, min(time) AS feature_time
    FROM ${offers} JOIN ${anchors} ON subject = key GROUP BY object, object_home`;
  await exchange.send("attachments", attachments, sql`object_home`);
});

/** Equal hashes prove nothing, so each part compares the texts for its range of the old ids. */
export const recogniseNodes = defineStage("loader.recognise-nodes", (exchange, input: { dictionary: string[] }) => {
  const namesakes = exchange.received("namesakes");
  const known =
    input.dictionary.length === 0
      ? sql`SELECT key, id, weight, hash FROM ${namesakes} WHERE FALSE`
      : sql`SELECT key, id, weight, hash FROM ${readParquet(input.dictionary)} JOIN ${namesakes} USING (id, text)`;
  return exchange.keep("known", known, rangeOf(sql`hash`, HASHES, exchange.parts));
});
