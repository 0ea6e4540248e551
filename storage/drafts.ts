// A task may run twice, at once or late, so each run writes under a name of its own and publishes a finished file.
import { randomBytes } from "node:crypto";
import { linkSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { errorCode } from "./durable-files.ts";

const DRAFT = ".draft";

/** A name beside `path` that no other run has. Process ids would not do: containers have the same ones. */
export function draftOf(path: string): string {
  return `${path}.${randomBytes(6).toString("hex")}${DRAFT}`;
}

/** The first run to finish gives the file its contents, which then never change: it may be committed already. */
export async function writeOnce<T>(path: string, write: (draft: string) => Promise<T>): Promise<T> {
  const draft = draftOf(path);
  try {
    const result = await write(draft);
    try {
      // Unlike a rename, a link fails if the name is taken.
      linkSync(draft, path);
    } catch (error) {
      if (errorCode(error) !== "EEXIST") throw error;
    }
    return result;
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Removes what killed workers left unfinished. */
export function removeDrafts(folder: string): void {
  for (const name of readdirSync(folder)) if (name.endsWith(DRAFT)) rmSync(join(folder, name), { force: true });
}
