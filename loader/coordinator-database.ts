import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Database, type Session, withTaskSession } from "../storage/index.ts";
import { inlineExecutor } from "../workers/index.ts";
import { coordinatorMemory, type LoadSettings } from "./load-settings.ts";

/** Below this much memory for each, more threads make DuckDB fail rather than spill. */
const MEMORY_PER_THREAD = 128 * 2 ** 20;

/** A session for the steps that see a whole load at once. Its memory is given back afterwards. */
export async function withCoordinatorSession<T>(
  settings: LoadSettings,
  scratch: string,
  signal: AbortSignal | undefined,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  if (settings.executor === inlineExecutor) return withTaskSession(work);
  const memory = coordinatorMemory(settings);
  const cores = settings.executor.isRemote ? availableParallelism() : settings.executor.concurrency;
  const threads = Math.max(1, Math.min(cores, Math.floor(memory / MEMORY_PER_THREAD)));
  const database = await Database.open({ memory, threads, spillFolder: join(scratch, "spill") });
  try {
    return await database.withSession(work, signal);
  } finally {
    database.close();
  }
}
