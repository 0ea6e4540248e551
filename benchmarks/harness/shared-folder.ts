import { existsSync } from "node:fs";
import { resolve } from "node:path";

/** The path of published queries or data, which live outside the project because of their licences. */
export function sharedData(...parts: string[]): string {
  const path = resolve(process.env.PERIPLUS_SHARED ?? "../shared", "data", ...parts);
  if (!existsSync(path)) throw new Error(`${path} is missing: set PERIPLUS_SHARED to the folder that holds data/`);
  return path;
}
