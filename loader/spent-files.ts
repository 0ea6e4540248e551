import { unlink } from "node:fs/promises";

/**
 * Starts to remove scratch files that no later task reads. That halves the space that a load takes, and a file that
 * goes soon enough is never written to the disk at all, where it would hold up the flushing of the store's own files.
 * Nothing waits for it: whatever stays goes with the scratch folder.
 */
export function discardFiles(paths: Iterable<string>): void {
  for (const path of paths) unlink(path).catch(() => {});
}
