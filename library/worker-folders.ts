// Which files a cluster's worker lets its tasks read and write.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { PeriplusError } from "../rdf/index.ts";
import { isInside, SHARED_SCRATCH } from "../storage/index.ts";
import { AllowedFolders, realPath } from "../workers/index.ts";

const WRITTEN_FIELDS = new Set(["folder", "output", "scratch", "stem"]);
const TEXT_FIELDS = new Set([
  ...["label", "name", "names", "columns", "delimiter", "nulls", "file", "query", "password"],
  ...["iterator", "reference", "references", "requires", "texts", "value", "base", "graph", "prefix"],
  ...["sql", "lex", "type", "datatype", "crs"],
]);

export function allowedFolders(given: { stores?: readonly string[]; inputs?: readonly string[] }): AllowedFolders {
  const stores = (given.stores ?? []).map(realFolder);
  const areDefaults = stores.length === 0 && !given.inputs?.length;
  const here = isInside(homedir(), process.cwd()) ? [] : [process.cwd()];
  const inputs = (areDefaults ? here : (given.inputs ?? [])).map(realFolder);
  const mayRead = (path: string) => inputs.some((folder) => isInside(path, folder));
  const mayWrite = (path: string) =>
    stores.length === 0
      ? liesIn(path, isScratch) || liesIn(path, isStore)
      : stores.some((folder) => isInside(path, folder)) || (mayRead(path) && liesIn(path, isScratch));
  return new AllowedFolders({ mayRead, mayWrite, areDefaults, textFields: TEXT_FIELDS, writtenFields: WRITTEN_FIELDS });
}

function realFolder(folder: string): string {
  const real = realPath(resolve(folder));
  if (real === undefined) throw new PeriplusError("usage", `${folder} cannot be a folder`);
  return real;
}

function liesIn(path: string, isWanted: (folder: string) => boolean): boolean {
  return dirname(path) !== path && (isWanted(path) || liesIn(dirname(path), isWanted));
}

function isStore(folder: string): boolean {
  return existsSync(join(folder, "manifests")) && existsSync(join(folder, "segments"));
}

function isScratch(folder: string): boolean {
  return basename(folder) === SHARED_SCRATCH;
}
