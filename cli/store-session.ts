import { existsSync, readdirSync, rmdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { ResourceOptions, Store } from "../index.ts";
import { untilInterrupted } from "./interruption.ts";
import { printWarning } from "./wording.ts";

type Work<T> = (store: Store, signal: AbortSignal) => Promise<T>;

/** Opens a store for one command. The signal aborts at Ctrl-C or SIGTERM. */
export async function withStore<T>(
  path: string,
  flags: ResourceOptions & { create?: boolean },
  work: Work<T>,
): Promise<T> {
  const { Store } = await import("../index.ts");
  const { memory, workers, cluster, clusterTimeout, create } = flags;
  return untilInterrupted(async (signal) => {
    const store = await Store.open(path, { memory, workers, cluster, clusterTimeout, create, onWarning: printWarning });
    return work(store, signal).finally(() => store.close());
  });
}

/** Also makes the store if it is missing, and unmakes it if the work fails before anything is in it. */
export async function withNewOrOldStore<T>(path: string, flags: ResourceOptions, work: Work<T>): Promise<T> {
  const folder = resolve(path);
  const missing: string[] = [];
  for (let above = folder; !existsSync(above); above = dirname(above)) missing.push(above);
  const isNew = missing.length > 0 || (statSync(folder).isDirectory() && readdirSync(folder).length === 0);
  try {
    return await withStore(path, { ...flags, create: true }, work);
  } catch (error) {
    if (isNew) removeIfWithoutFiles(folder, missing);
    throw error;
  }
}

/** Only empty folders are ever removed, so another process that is filling the same store loses nothing. */
function removeIfWithoutFiles(folder: string, alsoRemove: string[]): void {
  try {
    const entries = readdirSync(folder).map((name) => join(folder, name));
    if (entries.some((entry) => readdirSync(entry).length > 0)) return;
    for (const empty of [...entries, ...alsoRemove]) rmdirSync(empty);
  } catch {
    // The failure of the work is the one to report.
  }
}
