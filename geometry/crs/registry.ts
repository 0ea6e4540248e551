import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { CRS84, GeometryError } from "../geometry.ts";
import { canonicalCrs, EPSG_PREFIX, OGC_SYSTEMS, unknownCrs } from "./crs-names.ts";

export interface CrsDefinition {
  iri: string;
  geographic: boolean;
  /** Whether literals write the north-south axis first. */
  northFirst: boolean;
  /** Whether its longitudes and latitudes are those of CRS84, to the accuracy of WGS 84 itself. */
  likeCrs84: boolean;
  dimension: number;
  /** The size of its unit: in degrees if it is geographic, and otherwise in metres. */
  unit: number;
  /** Its PROJ string, if it has one. */
  proj: string | undefined;
}

/** An entry of the `epsg-index` package. */
export interface RegistryEntry {
  code: string;
  kind: string;
  name: string;
  wkt: string | null;
  proj4: string | null;
  unit: string | null;
}

const WGS_84 = { geographic: true, likeCrs84: true, dimension: 2, unit: 1, proj: "+proj=longlat +datum=WGS84" };

const definitions = new Map<string, CrsDefinition | undefined>([
  [CRS84, { ...WGS_84, iri: CRS84, northFirst: false }],
  [`${EPSG_PREFIX}4326`, { ...WGS_84, iri: `${EPSG_PREFIX}4326`, northFirst: true }],
]);

/** Throws `GeometryError` unless `crs` names a known horizontal system, in any spelling. */
export function crsDefinition(crs: string): CrsDefinition {
  const known = definitions.get(crs);
  if (known) return known;
  const iri = canonicalCrs(crs);
  if (!definitions.has(iri)) definitions.set(iri, define(iri));
  const definition = definitions.get(iri);
  if (!definition) throw unknownCrs(crs);
  return definition;
}

export function crsIsGeographic(crs: string): boolean {
  return crsDefinition(crs).geographic;
}

export function crsNorthFirst(crs: string): boolean {
  return crsDefinition(crs).northFirst;
}

/** Whether WKB in one CRS is the same in the other, as for CRS84 and EPSG:4326. */
export function sameCoordinates(crsA: string, crsB: string): boolean {
  if (crsA === crsB) return true;
  const a = crsDefinition(crsA);
  const b = crsDefinition(crsB);
  return a === b || (a.likeCrs84 && b.likeCrs84);
}

/** Says so if a geometry that spans these values of y has an impossible latitude. */
export function latitudeFault(crs: CrsDefinition, ymin: number, ymax: number): string | undefined {
  const furthest = -ymin > ymax ? ymin : ymax;
  if (!crs.geographic || Math.abs(furthest) * crs.unit <= 90) return undefined;
  return `Latitude ${furthest} lies beyond the poles in <${crs.iri}>`;
}

export function registryPath(file: string): string {
  return createRequire(import.meta.url).resolve(`epsg-index/${file}`);
}

function readEntry(code: number): RegistryEntry | undefined {
  try {
    return JSON.parse(readFileSync(registryPath(`s/${code}.json`), "utf8"));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "MODULE_NOT_FOUND") return undefined;
    throw error;
  }
}

function define(iri: string): CrsDefinition | undefined {
  const entry = readEntry(OGC_SYSTEMS.get(iri) ?? Number(iri.slice(EPSG_PREFIX.length)));
  if (!entry) return undefined;
  if (/VERT|GCEN/.test(entry.kind)) throw new GeometryError("crs", `<${iri}> is not a horizontal CRS`);
  const proj = entry.proj4?.replace(/\+nadgrids=(?!@null)\S+/, "");
  const geographic = proj?.includes("=longlat") ?? false;
  const northFirst = !OGC_SYSTEMS.has(iri) && (geographic || !entry.wkt?.includes("AXIS["));
  return { iri, geographic, northFirst, likeCrs84: false, dimension: 2, unit: 1, proj };
}
