import { tmpdir } from "node:os";
import { join } from "node:path";
import { Database, type Session } from "./database.ts";

/** Tasks stream through DuckDB and are sized to fit, so this is a ceiling for the rare huge value, not a budget. */
const TASK_MEMORY = 4 * 2 ** 30;

let database: Promise<Database> | undefined;

/** A session on this process's single-threaded DuckDB, which stays open from one task to the next. */
export async function withTaskSession<T>(work: (session: Session) => Promise<T>): Promise<T> {
  const spillFolder = join(tmpdir(), `periplus-spill-${process.pid}`);
  database ??= Database.open({ memory: TASK_MEMORY, threads: 1, spillFolder });
  return (await database).withSession(work);
}
