import { readFile } from "node:fs/promises";
import { LRUCache } from "lru-cache";
import { CRS84, GeometrySet, SpatialIndex } from "../geometry/index.ts";
import { messageOf, PeriplusError } from "../rdf/index.ts";
import { readParquet } from "./scans.ts";
import { damagedFile } from "./sealed-json.ts";
import { list, sql } from "./sql.ts";
import { withTaskSession } from "./task-database.ts";
import { bytesOf, doublesOf, endToEnd, joinedBytes, type PackedBytes } from "./vectors.ts";
import { verifyFiles } from "./verified-files.ts";

/** A geometry table and its R-tree, by absolute path. */
export interface GeometryPartition {
  table: string;
  index: string;
}

export interface OpenPartition {
  set: GeometrySet;
  datatypeOf(row: number): string;
}

/** The geometry partitions that a worker keeps open. Files never change, so an entry is never stale. */
export class GeometryPartitions {
  /** Some have had to make room for others. */
  hasOverflowed = false;
  readonly maxBytes: number;
  readonly #open: LRUCache<string, OpenPartition>;
  readonly #evicted: OpenPartition[] = [];

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
    this.#open = new LRUCache({
      maxSize: Math.ceil(maxBytes),
      sizeCalculation: ({ set }) => Math.ceil(Math.min(maxBytes, set.byteLength + 1)),
      dispose: (partition) => {
        this.hasOverflowed = true;
        this.#evicted.push(partition);
      },
    });
  }

  async get(partition: GeometryPartition): Promise<OpenPartition> {
    let open = this.#open.get(partition.table);
    if (!open) {
      open = await readPartition(partition);
      this.#open.set(partition.table, open);
    }
    return open;
  }

  /** Frees what has dropped out of the cache. Call it only when no partition is in use. */
  sweep(): void {
    for (const { set } of this.#evicted.splice(0)) set.dispose();
  }
}

async function readIndex(path: string): Promise<SpatialIndex> {
  await verifyFiles([path]);
  try {
    return SpatialIndex.fromBytes(await readFile(path));
  } catch (error) {
    throw damagedFile(path, messageOf(error));
  }
}

async function readPartition({ table, index: indexPath }: GeometryPartition): Promise<OpenPartition> {
  const index = await readIndex(indexPath);
  const file = readParquet([table]);
  return withTaskSession(async (session) => {
    const frame = sql`type || ' ' || coalesce(crs, ${CRS84})`;
    const distinct = await session.rows<{ frame: string }>(sql`
      SELECT DISTINCT ${frame} AS frame FROM (SELECT DISTINCT type, crs FROM ${file})`);
    const frames = distinct.map((row) => row.frame.split(" "));
    const position = sql`(list_position([${list(distinct.map((row) => row.frame))}], ${frame}) - 1)::DOUBLE`;
    const columns = [sql`coalesce(wkb, ''::BLOB)`, ...(frames.length > 1 ? [position] : [])];
    const [parts, positions]: [PackedBytes[], Float64Array[]] = [[], []];
    for await (const chunk of session.chunks(sql`SELECT ${list(columns)} FROM ${file}`)) {
      parts.push(bytesOf(chunk, 0));
      if (frames.length > 1) positions.push(doublesOf(chunk, 1));
    }
    const { bytes: wkb, offsets } = joinedBytes(parts);
    if (offsets.length - 1 !== index.rowCount) {
      throw new PeriplusError("store", `${table} does not match its index ${indexPath}`);
    }
    const frameOfRow = new Uint32Array(endToEnd(Float64Array, positions));
    const oneCrs = frames.every(([, crs]) => crs === frames[0][1]);
    const crs = oneCrs ? frames[0][1] : Array.from(frameOfRow, (at) => frames[at][1]);
    const set = new GeometrySet({ wkb, offsets, crs, index });
    return { set, datatypeOf: (at) => frames[frameOfRow[at] ?? 0][0] };
  });
}
