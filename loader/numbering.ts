// Gives every node of every chunk its id. These are the only steps that see all nodes, and DuckDB spills them to disk.
import {
  type DictionaryFile,
  dictionaryRows,
  type IdRange,
  type LookupFile,
  ROW_GROUP_ROWS,
  readParquet,
  type Session,
  type Snapshot,
  type Sql,
  segmentPath,
  sql,
  subquery,
  within,
  writeScratchTable,
  writeTable,
  type Zone,
} from "../storage/index.ts";
import type { ChunkFiles } from "./chunk.ts";
import { KEYS_PER_CHUNK, newNodesInOrder } from "./node-order.ts";
import { NO_TIME } from "./placement.ts";

const DICTIONARY_FILE_ROWS = 2 ** 21;
const LOOKUP_FILE_ROWS = 2 ** 23;
const WEIGHED_BLOCKS = 2 ** 16;

export interface Numbering {
  nextId: number;
  dictionary: DictionaryFile[];
  lookup: LookupFile[];
  /** The bytes of triples by subject, for runs of ids in their order. */
  weights: { firstId: number; bytes: number }[];
}

/** Writes the new nodes to the segment's dictionary, and (key, id) for all nodes to `mappingPath`, in key order. */
export async function numberNodes(
  session: Session,
  snapshot: Snapshot,
  segmentName: string,
  chunks: readonly ChunkFiles[],
  mappingPath: string,
): Promise<Numbering> {
  await gatherNodes(session, chunks);
  await findKnownNodes(session, snapshot);
  const firstId = snapshot.nextId;
  const count = await session.write(sql`CREATE TEMP TABLE ranked AS ${await newNodesInOrder(session, chunks)}`);
  await session.run(sql`
    DROP TABLE nodes;
    CREATE TEMP VIEW ids AS SELECT key, ${firstId} + rowid AS id, weight FROM ranked UNION ALL FROM known`);
  const mapping = sql`
    SELECT key, id FROM ids UNION ALL SELECT alias, id FROM ids JOIN aliases USING (key) ORDER BY key`;
  await writeScratchTable(session, mappingPath, mapping);
  const block = Math.ceil((firstId + count) / WEIGHED_BLOCKS);
  return {
    nextId: firstId + count,
    dictionary: await writeDictionary(session, snapshot, segmentName, count),
    lookup: await writeLookup(session, snapshot, segmentName, count),
    weights: await session.rows(sql`
      SELECT min(id) AS "firstId", sum(weight)::BIGINT AS bytes FROM ids GROUP BY id // ${block} ORDER BY 1`),
  };
}

/** Makes `nodes`, with a row for each distinct text, and `aliases`, with the other keys that a node has. */
function gatherNodes(session: Session, chunks: readonly ChunkFiles[]): Promise<void> {
  const earliest = (column: Sql) =>
    chunks.some((chunk) => chunk.hasTimes) ? sql`nullif(min(${column}), ${NO_TIME})` : sql`NULL::DOUBLE`;
  const mentions = sql`
    SELECT file_index::BIGINT * ${KEYS_PER_CHUNK} + key AS key, text, hash, place, time, passed_time, weight
    FROM ${readParquet(chunks.map((chunk) => chunk.nodes))}`;
  return session.run(sql`
    CREATE TEMP TABLE nodes AS
    SELECT text, min(key) AS key, min(hash) AS hash, min(place) AS place, sum(weight)::BIGINT AS weight,
      ${earliest(sql`time`)} AS time, ${earliest(sql`passed_time`)} AS passed_time, count(*) > 1 AS repeated
    FROM ${subquery(mentions)} GROUP BY text;

    CREATE TEMP TABLE aliases AS
    SELECT mention.key AS alias, node.key
    FROM ${subquery(mentions)} mention JOIN (FROM nodes WHERE repeated) node USING (text)
    WHERE mention.key <> node.key`);
}

/** Makes `known`, the nodes that have an id already. */
async function findKnownNodes(session: Session, snapshot: Snapshot): Promise<void> {
  const lookup = snapshot.segments.flatMap((segment) => segment.lookup.map((file) => snapshot.pathOf(file)));
  if (lookup.length === 0) return session.run(sql`CREATE TEMP TABLE known (key BIGINT, id BIGINT, weight BIGINT)`);
  await session.run(sql`
    CREATE TEMP TABLE namesakes AS SELECT key, id, weight, text FROM ${readParquet(lookup)} JOIN nodes USING (hash);

    CREATE TEMP TABLE known AS
    SELECT key, id, weight FROM ${subquery(dictionaryRows(snapshot))} JOIN namesakes USING (id, text);

    DROP TABLE namesakes`);
}

function evenRanges(size: number, parts: number): IdRange[] {
  const boundary = (part: number) => Math.floor((size / parts) * part);
  return Array.from({ length: parts }, (_, part) => [
    boundary(part),
    (part + 1 < parts ? boundary(part + 1) : size) - 1,
  ]);
}

async function writeDictionary(session: Session, { folder, nextId }: Snapshot, segmentName: string, count: number) {
  const files: DictionaryFile[] = [];
  for (const ranks of evenRanges(count, Math.ceil(count / DICTIONARY_FILE_ROWS))) {
    const path = segmentPath(segmentName, `dictionary-${files.length}.parquet`);
    const rows = sql`SELECT ${nextId} + rowid AS id, text FROM ranked WHERE ${within(sql`rowid`, ranks)}`;
    const file = await writeTable(session, folder, path, rows);
    if (file.rows !== ranks[1] - ranks[0] + 1) throw new Error("The ranks of the new nodes have gaps");
    const ids: IdRange = [nextId + ranks[0], nextId + ranks[1]];
    const zones = Array.from({ length: Math.ceil(file.rows / ROW_GROUP_ROWS) }, (_, group): Zone => {
      const first = ids[0] + group * ROW_GROUP_ROWS;
      const rows = Math.min(ROW_GROUP_ROWS, ids[1] - first + 1);
      return { rows, id: [first, first + rows - 1] };
    });
    files.push({ ...file, ids, zones });
  }
  return files;
}

async function writeLookup(session: Session, { folder, nextId }: Snapshot, segmentName: string, count: number) {
  const files: LookupFile[] = [];
  for (const hashes of evenRanges(2 ** 32, Math.ceil(count / LOOKUP_FILE_ROWS))) {
    const path = segmentPath(segmentName, `lookup-${files.length}.parquet`);
    const rows = sql`SELECT hash, ${nextId} + rowid AS id FROM ranked WHERE ${within(sql`hash`, hashes)} ORDER BY hash`;
    files.push({ ...(await writeTable(session, folder, path, rows)), hashes });
  }
  return files;
}
