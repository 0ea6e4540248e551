// The files that accompany another, as a .prj does a shapefile or a CSV file.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { messageOf } from "../../rdf/index.ts";
import { crsDescribedBy } from "../geometries/placement.ts";
import { inputError } from "../problems.ts";
import { markedEncoding } from "./encodings.ts";

/** The file beside `path` that differs only in its extension, in any letter case. */
export function sidecarOf(path: string, extension: string): string | undefined {
  const stem = path.replace(/\.[^./\\]*$/, "");
  const usual = [extension, extension.toUpperCase()].map((ending) => `${stem}.${ending}`).find(existsSync);
  if (usual) return usual;
  const wanted = `${basename(stem)}.${extension}`.toLowerCase();
  const found = namesIn(dirname(path)).get(wanted);
  return found && join(dirname(path), found);
}

let listing: { key: string; names: Map<string, string> } | undefined;

/** The last listing is kept, or a folder of thousands would be listed thousands of times. */
function namesIn(folder: string): Map<string, string> {
  const key = `${statSync(folder, { bigint: true }).mtimeNs} ${folder}`;
  if (listing?.key !== key)
    listing = { key, names: new Map(readdirSync(folder).map((name) => [name.toLowerCase(), name])) };
  return listing.names;
}

export function sidecarText(path: string, extension: string): string {
  const sidecar = sidecarOf(path, extension);
  const bytes = sidecar ? readFileSync(sidecar) : Buffer.alloc(0);
  return new TextDecoder(markedEncoding(bytes)).decode(bytes).trim();
}

export function crsBeside(path: string, label: string): string | undefined {
  const wkt = sidecarText(path, "prj");
  try {
    return wkt === "" ? undefined : crsDescribedBy(wkt);
  } catch (error) {
    throw inputError(`Cannot use the .prj of ${label}, so name its CRS with --crs. ${messageOf(error)}`);
  }
}
