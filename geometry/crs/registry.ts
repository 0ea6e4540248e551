import { type Box, CRS84, GeometryError, withoutOvershoot } from "../geometry.ts";
import { canonicalCrs, EPSG_PREFIX, OGC_SYSTEMS, unknownCrs } from "./crs-names.ts";
import { type RegistryEntry, registryEntry, supplement } from "./registry-files.ts";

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
  /** Its area of use in CRS84. Across the antimeridian, the eastern longitude is beyond 180. */
  area: Readonly<Box>;
}

export const WORLD: Readonly<Box> = [-180, -90, 180, 90];

const WGS_84 = {
  area: WORLD,
  geographic: true,
  likeCrs84: true,
  dimension: 2,
  unit: 1,
  proj: "+proj=longlat +datum=WGS84",
};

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
  if (!crs.geographic || withoutOvershoot(Math.abs(furthest) * crs.unit) <= 90) return undefined;
  return `Latitude ${furthest} lies beyond the poles in <${crs.iri}>`;
}

function define(iri: string): CrsDefinition | undefined {
  const code = OGC_SYSTEMS.get(iri) ?? Number(iri.slice(EPSG_PREFIX.length));
  const entry = registryEntry(code);
  if (!entry) return undefined;
  if (/VERT|GCEN/.test(entry.kind)) throw new GeometryError("crs", `<${iri}> is not a horizontal CRS`);
  const proj = entry.proj4 ? withBestShift(entry.proj4, code) : undefined;
  const geographic = entry.kind.includes("GEOG") || /=longlat/.test(proj ?? "");
  const unit = geographic ? degreesPerUnit(entry) : metresPerUnit(proj ?? "");
  return {
    iri,
    geographic,
    northFirst: geographic ? !OGC_SYSTEMS.has(iri) : supplement().northFirst.includes(code),
    likeCrs84: geographic && unit === 1 && proj !== undefined && isWgs84(proj),
    dimension: /3D|COMPOUND/.test(entry.kind) ? 3 : 2,
    unit,
    proj,
    area: areaOf(entry),
  };
}

/** No grids are shipped, so Helmert parameters stand in for them, and for a shift that the entry leaves out. */
function withBestShift(proj: string, code: number): string {
  const { shifts } = supplement();
  const shift = Object.keys(shifts).find((parameters) => shifts[parameters].includes(code));
  const gridless = proj.replace(/ \+nadgrids=(?!@null)("[^"]*"|\S+)/, "").replace("+datum=NAD27", "+ellps=clrk66");
  return shift ? `${gridless.replace(/ \+towgs84=\S+/, "")} +towgs84=${shift}` : gridless;
}

export function shiftOf(proj: string | undefined): string | undefined {
  return /\+towgs84=(\S+)/.exec(proj ?? "")?.[1];
}

function isWgs84(proj: string): boolean {
  return /=(WGS84|GRS80|NAD83)\b/.test(proj) && !proj.includes("+pm=") && !/[1-9]/.test(shiftOf(proj) ?? "");
}

function degreesPerUnit({ unit, wkt }: RegistryEntry): number {
  return unit === "grad" || wkt?.includes('UNIT["grad"') ? 0.9 : 1;
}

const PROJ_UNITS: Record<string, number> = {
  km: 1000,
  ft: 0.3048,
  "us-ft": 1200 / 3937,
  link: 0.201168,
  ch: 20.1168,
  "ind-yd": 0.91439523,
};

function metresPerUnit(proj: string): number {
  return Number(/\+to_meter=(\S+)/.exec(proj)?.[1] ?? PROJ_UNITS[/\+units=(\S+)/.exec(proj)?.[1] ?? ""] ?? 1);
}

export function areaOf({ bbox }: RegistryEntry): Readonly<Box> {
  if (!bbox) return WORLD;
  const [north, west, south, east] = bbox;
  return [west, south, east < west ? east + 360 : east, north];
}
