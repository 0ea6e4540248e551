import { rmdirSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { CLAIMS, claimFolderIn } from "./claimed-folders.ts";
import { temporaryRoot } from "./temporary-folder.ts";

/** A cluster's workers may write in a folder of this name. */
export const SHARED_SCRATCH = ".periplus-scratch";

/**
 * A folder for the temporary files of work that has no store. It lies within `sharedFolder`, where other machines can
 * see it, or without one among this process's own.
 */
export async function withScratch<T>(sharedFolder: string | undefined, work: (scratch: string) => Promise<T>) {
  if (sharedFolder === undefined) {
    const path = await mkdtemp(join(temporaryRoot(), "scratch-"));
    return work(path).finally(() => rm(path, { recursive: true, force: true }));
  }
  const root = resolve(sharedFolder, SHARED_SCRATCH);
  const { path, remove } = claimFolderIn(root);
  return work(path).finally(() => {
    remove();
    try {
      for (const folder of [join(root, CLAIMS), root]) rmdirSync(folder);
    } catch {
      // Another process is at work here.
    }
  });
}
