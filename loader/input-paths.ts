import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { glob, isDynamicPattern } from "tinyglobby";
import { messageOf, PeriplusError } from "../rdf/index.ts";
import { errorCode } from "../storage/index.ts";

export interface InputPath {
  path: string;
  /** Whether it was only found in a folder, where files of other kinds may lie too. */
  inFolder: boolean;
}

/** The files that a file name, folder or glob stands for. */
export async function expandInput(input: string): Promise<InputPath[]> {
  const found = await stat(input).catch((error) => {
    if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return undefined;
    throw new PeriplusError("input", `Cannot read ${input}: ${messageOf(error)}`);
  });
  if (found?.isDirectory()) return (await filesBelow(input)).map((path) => ({ path, inFolder: true }));
  if (found) return [{ path: input, inFolder: false }];
  if (!isDynamicPattern(input)) throw new PeriplusError("input", `There is no file or folder ${input}`);
  const matches = await glob(input, { expandDirectories: false });
  if (matches.length === 0) throw new PeriplusError("input", `No file matches ${input}`);
  return matches.sort().map((path) => ({ path, inFolder: false }));
}

/** Hidden files, and the markers that Spark and Hadoop leave beside their output. */
const NOT_DATA = /^\.|^_(SUCCESS|metadata|common_metadata|temporary)$|^__MACOSX$/;

async function filesBelow(folder: string): Promise<string[]> {
  const files: string[] = [];
  for (const entry of (await readdir(folder)).sort()) {
    if (NOT_DATA.test(entry)) continue;
    const path = join(folder, entry);
    if (!(await stat(path)).isDirectory()) files.push(path);
    else for (const file of await filesBelow(path)) files.push(file);
  }
  return files;
}
