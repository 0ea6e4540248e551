import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

let root: string | undefined;

/** This process's folder for temporary files, removed when it exits. */
export function temporaryRoot(): string {
  if (root === undefined) {
    const folder = mkdtempSync(join(tmpdir(), "periplus-"));
    process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
    root = folder;
  }
  return root;
}
