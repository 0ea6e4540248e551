import { Database } from "../../storage/index.ts";
import { SQL_MACROS } from "../translator/index.ts";

export interface QueryDatabaseSettings {
  memory: number;
  threads: number;
  spillFolder: string;
  /** No statement can reach a file outside these. */
  folders: readonly string[];
}

/** A DuckDB that runs translated queries, on the coordinator or on a worker. */
export async function openQueryDatabase({ folders, ...settings }: QueryDatabaseSettings): Promise<Database> {
  const database = await Database.open({
    ...settings,
    confinedTo: folders,
    keepJoinOrder: true,
  });
  await database.withSession((session) => session.run(SQL_MACROS));
  return database;
}
