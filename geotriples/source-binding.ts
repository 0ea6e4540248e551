import { statSync } from "node:fs";
import { basename, extname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { detectGeodataFormat } from "./connectors/detect-format.ts";
import { type GeodataFile, stemOf } from "./connectors/open-file.ts";
import type { LogicalSource } from "./mapping/model.ts";
import type { GeodataFormat } from "./options.ts";
import { inputError } from "./problems.ts";
import { unquoted } from "./processor/table-records.ts";

/** The layer that an R2RML table stands for in a file. GeoTriples gives a layer's geometries a table of their own. */
export function layerOfTable(tableName: string): string {
  return unquoted(tableName).replace(/_geometry$/, "");
}

/** What a source is called in the mapping: its path, or its layer. */
export function nameOfSource({ file, tableName = "" }: LogicalSource): string {
  return file ?? layerOfTable(tableName);
}

const DEFAULT_FORMATS: Partial<Record<LogicalSource["formulation"], GeodataFormat>> = {
  csv: "csv",
  json: "json",
  xml: "xml",
};

/** Paths in mappings come from any system. */
function fileNameOf(path: string): string {
  return basename(path.replaceAll("\\", "/")).toLowerCase();
}

async function onDisk(source: LogicalSource, folder: string): Promise<GeodataFile | undefined> {
  const spelled = source.file?.startsWith("file://") ? fileURLToPath(source.file) : source.file;
  const name = spelled ?? `${nameOfSource(source)}.shp`;
  const path = [resolve(folder, name), resolve(name)].find((candidate) =>
    statSync(candidate, { throwIfNoEntry: false })?.isFile(),
  );
  if (path === undefined) return undefined;
  const format = (await detectGeodataFormat(path, path)) ?? DEFAULT_FORMATS[source.formulation];
  if (!format) throw inputError(`Cannot tell the format of ${path}`);
  return { path, label: spelled ?? path, format };
}

/**
 * Finds the files of each source. Given files come first: by path, then by name, and those left over stand in for
 * the source that is left over. Other sources are looked for beside the mapping, then in the working directory.
 */
export async function bindSources(
  sources: LogicalSource[],
  given: GeodataFile[],
  folder: string,
  warn: (message: string) => void,
) {
  const byName = new Map(sources.map((source) => [nameOfSource(source), source]));
  const bound = new Map<string, GeodataFile[]>();
  const unused = () => given.filter((file) => ![...bound.values()].some((files) => files.includes(file)));
  const unbound = () => [...byName.keys()].filter((name) => !bound.has(name));
  const bindWhere = (matches: (name: string, file: GeodataFile) => boolean) => {
    const free = unused();
    for (const name of unbound()) {
      const files = free.filter((file) => matches(name, file));
      if (files.length > 0) bound.set(name, files);
    }
  };
  const sameExtension = (name: string, file: GeodataFile) =>
    extname(file.label).toLowerCase() === (byName.get(name)?.file ? extname(name).toLowerCase() : ".shp");
  if (byName.size === 1) bindWhere((name, file) => !file.inFolder || sameExtension(name, file));
  bindWhere((name, file) => resolve(folder, name) === file.path || resolve(name) === file.path);
  bindWhere((name, file) => fileNameOf(name) === fileNameOf(file.label));
  bindWhere((name, file) => stemOf(fileNameOf(name)) === stemOf(fileNameOf(file.label)));
  for (const name of unbound()) {
    const file = await onDisk(byName.get(name) as LogicalSource, folder);
    if (file) bound.set(name, [file]);
  }
  // One file may hold the layers of several tables.
  const areTables = unbound().every((name) => byName.get(name)?.file === undefined);
  if (unbound().length === 1 || areTables) bindWhere((name, file) => !file.inFolder || sameExtension(name, file));
  bindWhere(
    (name, file) => sameExtension(name, file) && unbound().filter((other) => sameExtension(other, file)).length === 1,
  );
  const [missing] = unbound();
  if (missing !== undefined)
    throw inputError(`Cannot find the mapping's source ${missing}: give the file on the command line, under that name`);
  for (const file of unused()) {
    if (!file.inFolder)
      throw inputError(
        `Cannot tell which source ${file.label} stands for: the mapping reads ${[...byName.keys()].join(", ")}`,
      );
    warn(`${file.label} is not a source of the mapping, and was left out`);
  }
  return bound;
}
