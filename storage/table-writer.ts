import { join } from "node:path";
import type { Session } from "./database.ts";
import { writeOnce } from "./drafts.ts";
import { sealFile } from "./durable-files.ts";
import type { TableFile } from "./format.ts";
import { type Sql, sql, subquery } from "./sql.ts";

/** Small enough that a neighbourhood is a few row groups, large enough to scan at full speed. */
export const ROW_GROUP_ROWS = 16_384;

export interface TableTraits {
  geoMetadata?: object;
  /** DuckDB's dictionary encoding takes -0 and 0 for one value. */
  hasNegativeZero?: boolean;
}

/** Writes a query's rows, in their order, as a table of the store. */
export async function writeTable(
  session: Session,
  storeFolder: string,
  path: string,
  rows: Sql,
  { geoMetadata, hasNegativeZero }: TableTraits = {},
): Promise<TableFile> {
  const metadata = geoMetadata ? sql`, KV_METADATA {geo: ${JSON.stringify(geoMetadata)}}` : sql``;
  const copyTo = (draft: string) => sql`
    COPY ${subquery(rows)} TO ${draft} (
      FORMAT parquet, PARQUET_VERSION v2, COMPRESSION zstd, COMPRESSION_LEVEL 1,
      ROW_GROUP_SIZE ${ROW_GROUP_ROWS}, DICTIONARY_SIZE_LIMIT ${hasNegativeZero ? 0 : 1024}, WRITE_BLOOM_FILTER false${metadata}
    )`;
  const count = await writeOnce(join(storeFolder, path), (draft) => session.write(copyTo(draft)));
  return { ...(await sealFile(storeFolder, path)), rows: count };
}

/** Writes a query's rows to a temporary file, and tells how many there were. */
export function writeScratchTable(
  session: Session,
  path: string,
  rows: Sql,
  groupRows = ROW_GROUP_ROWS * 2,
): Promise<number> {
  return session.write(sql`
    COPY ${subquery(rows)} TO ${path} (
      FORMAT parquet, COMPRESSION uncompressed, ROW_GROUP_SIZE ${groupRows}, DICTIONARY_SIZE_LIMIT 0
    )`);
}
