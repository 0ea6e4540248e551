import { existsSync } from "node:fs";
import { join, resolve } from "node:path";

const root = resolve(process.env.PERIPLUS_SHARED ?? join(import.meta.dirname, "../../../shared"));

/** The path of a public suite or data file, which live outside the project because of their licences. */
export function sharedPath(...parts) {
  const path = join(root, ...parts);
  if (!existsSync(path))
    throw new Error(`${path} is missing: set PERIPLUS_SHARED to the folder with suites/ and data/`);
  return path;
}
