import { createRequire } from "node:module";
// The type import also makes the compiler copy the file to its output.
import type supplementFile from "./supplement.json";

/** An entry of the `epsg-index` package. */
export interface RegistryEntry {
  kind: string;
  wkt?: string | null;
  proj4: string | null;
  unit: string | null;
  /** The area of use: north, west, south and east. */
  bbox: number[] | null;
}

/** What `epsg-index` leaves out. generate-supplement.ts writes it. */
export interface Supplement {
  /** The projected systems whose first axis is a northing or a southing. */
  northFirst: number[];
  /** Helmert parameters, each with the systems for which they are the best. */
  shifts: Record<string, number[]>;
  /** Systems that it lacks, most of them deprecated but still found in data. */
  entries: Record<string, RegistryEntry>;
  /** Esri's name for each datum, with the code of its geographic system. */
  esriDatums: Record<string, number>;
}

const require = createRequire(import.meta.url);

export function supplement(): Supplement {
  return require("./supplement.json") as typeof supplementFile;
}

export function registryEntry(code: number): RegistryEntry | undefined {
  try {
    return supplement().entries[code] ?? require(`epsg-index/s/${code}.json`);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "MODULE_NOT_FOUND") return undefined;
    throw error;
  }
}

/** The whole package, by code. It is megabytes long, so only identifying a system by its parameters reads it. */
export function allEntries(): Record<string, RegistryEntry> {
  return require("epsg-index/all.json");
}
