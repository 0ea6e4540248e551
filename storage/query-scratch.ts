// The folders for a query's scratch files.
import { mkdirSync, readdirSync, rm } from "node:fs";
import { join } from "node:path";
import { messageOf, PeriplusError } from "../rdf/index.ts";
import { claimFolderIn, collectAbandoned, type ScratchFolder } from "./claimed-folders.ts";
import { temporaryRoot } from "./temporary-folder.ts";

export const QUERY_SCRATCH = "query-scratch";

/** For tasks on other machines, which see nothing but the store's folder. */
export function openQueryScratch(store: string): ScratchFolder {
  try {
    return claimFolderIn(join(store, QUERY_SCRATCH));
  } catch (error) {
    const message = `A distributed query must be able to write in the store's folder: ${messageOf(error)}`;
    throw new PeriplusError("store", message, { cause: error });
  }
}

/** Removes the folders whose coordinators have died. */
export function collectQueryScratch(store: string): void {
  collectAbandoned(join(store, QUERY_SCRATCH));
}

/** Folders that their queries left empty. Making and removing one takes as long as a small query. */
const unused: string[] = [];
let localFolders = 0;

export function openLocalScratch(): ScratchFolder {
  const path = unused.pop() ?? join(temporaryRoot(), `query-${localFolders++}`);
  mkdirSync(path, { recursive: true });
  const remove = () => {
    if (isEmpty(path)) unused.push(path);
    // What stays goes when the process ends.
    else rm(path, { recursive: true, force: true, maxRetries: 3 }, () => {});
  };
  return { path, remove };
}

function isEmpty(folder: string): boolean {
  try {
    return readdirSync(folder).length === 0;
  } catch {
    return false;
  }
}
