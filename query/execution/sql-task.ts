import { randomBytes } from "node:crypto";
import { statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import { type Database, printed, type Session, type Sql, sql } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import { openQueryDatabase } from "./sql-database.ts";

export interface ShardQuery {
  /** The store's, which is all that the query can read or write. */
  folder: string;
  query: string;
  /** The files that it reads. */
  paths: string[];
  /** What the path of its file starts with. */
  output: string;
  /** Bytes that DuckDB may hold before it spills. */
  memory: number;
}

export interface WrittenRows {
  path: string;
  rows: number;
  bytes: number;
}

/** Small enough that a task reads little but its own part of a repartitioned file. */
const ROW_GROUP_ROWS = 32_768;
const OPEN_STORES = 3;

const databases = new LRUCache<string, Promise<Database>>({
  max: OPEN_STORES,
  dispose: (opening) =>
    void opening.then(
      (database) => database.close(),
      () => {},
    ),
});

/** Writes the rows of a query to a Parquet file. */
export const runShard = defineTask<ShardQuery, WrittenRows>(
  "query.sql",
  async ({ folder, query, paths, output, memory }) => {
    const run = randomBytes(6).toString("hex");
    const spillFolder = join(tmpdir(), `periplus-spill-${run}`);
    const opening = databases.get(folder) ?? openQueryDatabase({ memory, threads: 1, spillFolder, folders: [folder] });
    databases.set(folder, opening);
    const database = await opening.catch((error) => {
      databases.delete(folder);
      throw error;
    });
    // Two runs may give different rows (LIMIT, RAND), so each has its own file, and one that is in use never changes.
    return database.withSession((session) => writeRows(session, printed(query, paths), `${output}-${run}`));
  },
);

export async function writeRows(session: Session, query: Sql, path: string): Promise<WrittenRows> {
  // A dictionary would take -0.0 for 0.0.
  const options = sql`FORMAT parquet, COMPRESSION snappy, ROW_GROUP_SIZE ${ROW_GROUP_ROWS}, DICTIONARY_SIZE_LIMIT 0`;
  const rows = await session.write(sql`COPY (${query}) TO ${path} (${options})`);
  return { path, rows, bytes: statSync(path).size };
}
