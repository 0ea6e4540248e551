// The stages that give ids by range of the order, and write the dictionary, the lookup files and the chunks' mappings.
import {
  type DictionaryFile,
  type IdRange,
  type LookupFile,
  ROW_GROUP_ROWS,
  type Sql,
  segmentPath,
  sql,
  subquery,
  toSql,
  within,
  writeOnce,
  writeScratchTable,
  writeTable,
  type Zone,
} from "../storage/index.ts";
import { defineStage, type Exchange, evenRanges, rangeOf } from "./exchange.ts";
import { HASHES, hashesOf, KEYS_PER_CHUNK, type Outline } from "./node-gathering.ts";
import { type NodeOrder, newNodes, rangeInOrder, timeBucket } from "./node-order.ts";

const DICTIONARY_FILE_ROWS = 2 ** 21;
const LOOKUP_FILE_ROWS = 2 ** 23;
const WEIGHED_BLOCKS = 2 ** 12;
/** So that no partition outgrows its worker for want of a place to cut. */
const LARGEST_BLOCK = 2 ** 13;

interface Destination {
  folder: string;
  segmentName: string;
}

/** Sends rows of (key, id, weight) to the batches that mention them, with a row more for each alias. */
function sendIds(exchange: Exchange, label: string, ids: Sql, aliases: Sql, outline: Outline): Promise<void> {
  const more = outline.hasAliases ? sql`UNION ALL SELECT alias, id, 0 FROM ${ids} JOIN ${aliases} USING (key)` : sql``;
  const batch = sql`key // ${KEYS_PER_CHUNK * outline.chunksPerBatch}`;
  return exchange.send(label, sql`SELECT key, id, weight FROM ${ids} ${more}`, batch);
}

/** Sends each new node to its range. Tells how many went to each range that has another after it. */
export const distributeNodes = defineStage("loader.distribute-nodes", async (exchange, input: Outline & NodeOrder) => {
  const aliases = exchange.own("aliases");
  if (input.hasOldNodes) await sendIds(exchange, "old-ids", exchange.received("known"), aliases, input);
  const nodes = sql`
    SELECT key, text, hash, weight, ${timeBucket(input.times)} AS bucket, position FROM ${newNodes(exchange, input)}`;
  const range = rangeInOrder(input.splitters);
  await exchange.send("new-nodes", nodes, range);
  const ranges = subquery(sql`SELECT key, ${range} AS part FROM ${exchange.own("new-nodes")}`);
  if (input.hasAliases) {
    const addressed =
      exchange.parts === 1 ? sql`SELECT *, 0 AS part FROM ${aliases}` : sql`FROM ${aliases} JOIN ${ranges} USING (key)`;
    await exchange.send("new-aliases", addressed, sql`part`);
  }
  if (exchange.parts === 1) return [];
  return exchange.session.rows<{ part: number; rows: number }>(sql`
    SELECT part, count(*) AS "rows" FROM ${ranges} WHERE part < ${exchange.parts - 1} GROUP BY part`);
});

/** Numbers one range from `rangeStart` on, and writes its part of the dictionary. */
export const rankNodes = defineStage(
  "loader.rank-nodes",
  async (exchange, input: Outline & Destination & { rangeStart: number }): Promise<DictionaryFile[]> => {
    const { session, part, parts } = exchange;
    const { folder, segmentName, rangeStart } = input;
    const count = await session.write(sql`
      CREATE TEMP TABLE ranked AS
      SELECT key, text, hash, weight FROM ${exchange.received("new-nodes")}
      ORDER BY ${input.hasTimes ? sql`bucket,` : sql``} position, key`);
    const ranked = subquery(sql`SELECT *, ${rangeStart} + rowid AS id FROM ranked`);
    await sendIds(exchange, "new-ids", ranked, exchange.received("new-aliases"), input);
    await exchange.send("hashes", sql`SELECT hash, id FROM ${ranked}`, rangeOf(sql`hash`, HASHES, parts));
    const files: DictionaryFile[] = [];
    for (const ranks of evenRanges([0, count - 1], Math.ceil(count / DICTIONARY_FILE_ROWS))) {
      const path = segmentPath(segmentName, `dictionary-${part}-${files.length}.parquet`);
      const rows = sql`SELECT ${rangeStart} + rowid AS id, text FROM ranked WHERE ${within(sql`rowid`, ranks)}`;
      const file = await writeTable(session, folder, path, rows);
      if (file.rows !== ranks[1] - ranks[0] + 1) throw new Error("The ranks of the new nodes have gaps");
      const ids: IdRange = [rangeStart + ranks[0], rangeStart + ranks[1]];
      files.push({ ...file, ids, zones: zonesOf(ids) });
    }
    return files;
  },
);

function zonesOf([firstId, lastId]: IdRange): Zone[] {
  return Array.from({ length: Math.ceil((lastId - firstId + 1) / ROW_GROUP_ROWS) }, (_, group): Zone => {
    const first = firstId + group * ROW_GROUP_ROWS;
    const rows = Math.min(ROW_GROUP_ROWS, lastId - first + 1);
    return { rows, id: [first, first + rows - 1] };
  });
}

/** Writes the lookup files of one range of hashes, and to `output` the (key, id) of one batch, chunk after chunk. */
export const indexNodes = defineStage(
  "loader.index-nodes",
  async (exchange, input: Outline & Destination & { nextId: number; output: string }): Promise<LookupFile[]> => {
    const { session, part, parts } = exchange;
    const old = input.hasOldNodes ? sql`UNION ALL FROM ${exchange.received("old-ids")}` : sql``;
    const ids = subquery(sql`FROM ${exchange.received("new-ids")} ${old}`);
    const mapping = sql`SELECT key, id FROM ${ids} ORDER BY (key // ${KEYS_PER_CHUNK})::INTEGER`;
    await writeOnce(input.output, (draft) => writeScratchTable(session, draft, mapping));
    const block = Math.min(Math.ceil(input.nextId / WEIGHED_BLOCKS), LARGEST_BLOCK);
    const weights = sql`
      SELECT id // ${block} AS block, min(id) AS id, sum(weight)::BIGINT AS weight FROM ${ids} GROUP BY block`;
    await exchange.send("weights", weights, toSql(0));
    const files: LookupFile[] = [];
    const fileCount = Math.ceil((input.nextId - input.firstId) / parts / LOOKUP_FILE_ROWS);
    for (const hashes of evenRanges(hashesOf(exchange), fileCount)) {
      const path = segmentPath(input.segmentName, `lookup-${part}-${files.length}.parquet`);
      const rows = sql`FROM ${exchange.received("hashes")} WHERE ${within(sql`hash`, hashes)} ORDER BY hash`;
      files.push({ ...(await writeTable(session, input.folder, path, rows)), hashes });
    }
    return files;
  },
);
