import { existsSync, readdirSync, rmdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { ResourceOptions, Store } from "../index.ts";
import { printable } from "./wording.ts";

type Work<T> = (store: Store, signal: AbortSignal) => Promise<T>;

/** Opens a store for one command. The signal aborts at Ctrl-C or SIGTERM; a second one ends the program at once. */
export async function withStore<T>(
  path: string,
  flags: ResourceOptions & { create?: boolean },
  work: Work<T>,
): Promise<T> {
  const { PeriplusError, Store } = await import("../index.ts");
  const controller = new AbortController();
  const { signal } = controller;
  let firstAt = 0;
  const interrupt = () => {
    // One Ctrl-C arrives twice under npm, which passes on what it gets.
    if (signal.aborted && Date.now() - firstAt > 250) process.exit(1);
    firstAt ||= Date.now();
    controller.abort(new PeriplusError("cancelled", "Cancelled"));
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  const { memory, workers, cluster, clusterTimeout, create } = flags;
  const onWarning = (message: string) => console.error(`warning: ${printable(message)}`);
  const store = await Store.open(path, { memory, workers, cluster, clusterTimeout, create, onWarning });
  try {
    return await work(store, signal);
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    await store.close();
  }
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
