import { join } from "node:path";
import type { Session } from "./database.ts";
import { writeOnce } from "./drafts.ts";
import { sealFile } from "./durable-files.ts";
import type { TableFile } from "./format.ts";
import { type TableContents, writeParquet } from "./parquet/table-file.ts";
import { type Sql, sql, subquery } from "./sql.ts";

/** Small enough that a neighbourhood is a few row groups, large enough to scan at full speed. */
export const ROW_GROUP_ROWS = 16_384;

/** Writes a query's rows, in their order, as a table of the store. */
export function writeTable(session: Session, storeFolder: string, path: string, rows: Sql): Promise<TableFile> {
  return writeTableFile(storeFolder, path, (draft) =>
    session.write(sql`
      COPY ${subquery(rows)} TO ${draft} (
        FORMAT parquet, PARQUET_VERSION v2, COMPRESSION zstd, COMPRESSION_LEVEL 1,
        ROW_GROUP_SIZE ${ROW_GROUP_ROWS}, DICTIONARY_SIZE_LIMIT 1024, WRITE_BLOOM_FILTER false
      )`),
  );
}

/** Writes columns as a table of the store. */
export function writeColumns(storeFolder: string, path: string, contents: TableContents): Promise<TableFile> {
  return writeTableFile(storeFolder, path, (draft) => writeParquet(draft, contents));
}

async function writeTableFile(storeFolder: string, path: string, write: (draft: string) => Promise<number>) {
  const rows = await writeOnce(join(storeFolder, path), write);
  return { ...(await sealFile(storeFolder, path)), rows };
}

/** Writes a query's rows to a temporary file, and tells how many there were. */
export function writeScratchTable(
  session: Session,
  path: string,
  rows: Sql,
  { groupRows = ROW_GROUP_ROWS * 2, isPacked = false } = {},
): Promise<number> {
  const encoding = isPacked ? sql`PARQUET_VERSION v2, COMPRESSION snappy` : sql`COMPRESSION uncompressed`;
  return session.write(sql`
    COPY ${subquery(rows)} TO ${path} (
      FORMAT parquet, ${encoding}, ROW_GROUP_SIZE ${groupRows}, DICTIONARY_SIZE_LIMIT 0
    )`);
}
