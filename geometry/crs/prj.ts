import { GeometryError, RADIANS } from "../geometry.ts";
import { EPSG_PREFIX } from "./crs-names.ts";
import { compile, findProjection, type Pair, type Projection } from "./projection.ts";
import { areaOf, crsDefinition, shiftOf } from "./registry.ts";
import { allEntries, registryEntry, supplement } from "./registry-files.ts";

export interface IdentifiedCrs {
  /** The IRI of the EPSG system that the text describes, if there is one. */
  crs?: string;
  /** Takes easting or longitude first, as GIS files store them. A position with no image gives NaNs. */
  toCrs84(x: number, y: number): Pair;
}

const OUTERMOST_CODE = /(?:AUTHORITY|ID)\[\s*"EPSG"\s*,\s*"?(\d+)"?\s*\]\s*\]\s*$/i;
const DATUM_NAME = /\bDATUM\[\s*"([^"]*)"/i;
const SHIFT = /,\s*TOWGS84\[[^\]]*\]/i;
const ELLIPSOID = /(?:SPHEROID|ELLIPSOID)\[(?:[^[\]]|\[[^\]]*\])*\]/i;
const GEOGRAPHIC = /^GEOG/i;
/** Codes from here on are Esri's own. */
const FIRST_ESRI_CODE = 32_768;

/** Reads the Esri or OGC WKT of a CRS, such as a shapefile's .prj. Throws `GeometryError` if it cannot be used. */
export function crsFromWkt(prjText: string): IdentifiedCrs {
  const wkt = prjText.trim();
  const declared = Number(OUTERMOST_CODE.exec(wkt)?.[1]);
  const base = registryEntry(declared) ? undefined : geographicCodeOf(wkt);
  const code = base === undefined ? declared : findCode(wkt, base);
  const known = code !== undefined && registryEntry(code) ? crsDefinition(EPSG_PREFIX + code) : undefined;
  const projection = (known && findProjection(known)) ?? compileWkt(withShift(wkt, base));
  if (!projection) {
    throw new GeometryError("crs", `This definition of a CRS is not valid or not supported: ${wkt.slice(0, 200)}`);
  }
  return { crs: known?.iri, toCrs84: projection.toCrs84 };
}

function compileWkt(wkt: string): Projection | undefined {
  if (!/^(GEO|PROJ|COMP|BOUND)\w+\s*\[/i.test(wkt)) return undefined;
  if (GEOGRAPHIC.test(wkt)) return compile(wkt, /UNIT\[\s*"(grad|gon)/i.test(wkt) ? 0.9 : 1);
  // proj4 ignores the parameters with which Esri turns Krovak's axes, and always points them east and north.
  if (/"X_Scale",\s*1/i.test(wkt)) return undefined;
  return compile(inProj4Dialect(wkt), /South_Orientated/i.test(wkt) ? -1 : 1);
}

/** Respells the Esri parameters that proj4 would silently misread. */
function inProj4Dialect(wkt: string): string {
  const respelt = wkt.replace(/"Longitude_Of_Origin"/i, '"Central_Meridian"');
  if (/PROJECTION\[\s*"Mercator(_2SP)?"/i.test(wkt)) {
    return respelt.replace(/"Standard_Parallel_1",([^\]]*)/i, (_, degrees) => `"lat_ts",${degrees * RADIANS}`);
  }
  if (!/"Azimuth",\s*90(\.0*)?\]/i.test(wkt)) return respelt;
  return respelt
    .replace(/Hotine_Oblique_Mercator_Azimuth_Center/i, "somerc")
    .replace(/Longitude_Of_Center/i, "Central_Meridian");
}

function datumKey(name: string): string {
  return name.toLowerCase().replace(/^d_|[^a-z0-9+]/g, "");
}

function datumKeyOf(wkt: string | null | undefined): string {
  return datumKey(DATUM_NAME.exec(wkt ?? "")?.[1] ?? "");
}

/** The code of the geographic system on the datum that the text names. */
function geographicCodeOf(wkt: string): number | undefined {
  const key = datumKeyOf(wkt);
  if (key === "") return undefined;
  const esri = Object.entries(supplement().esriDatums).find(([name]) => datumKey(name) === key);
  if (esri) return esri[1];
  const ogc = Object.entries(allEntries()).find(([, e]) => e.kind === "CRS-GEOGCRS" && datumKeyOf(e.wkt) === key);
  return ogc && Number(ogc[0]);
}

/** Names of projected systems vary too much to trust, so candidates on the same datum are tried on real positions. */
function findCode(wkt: string, base: number): number | undefined {
  const unshifted = compileWkt(base === 4326 ? wkt : wkt.replace(SHIFT, "").replace(DATUM_NAME, 'DATUM["unshifted"'));
  if (!unshifted) return undefined;
  if (GEOGRAPHIC.test(wkt)) return matches(unshifted, base) ? base : undefined;
  const onDatum = Object.entries(allEntries()).filter(
    ([code, entry]) =>
      Number(code) < FIRST_ESRI_CODE && entry.kind === "CRS-PROJCRS" && entry.wkt?.includes(`"${base}"]],PROJECTION`),
  );
  const codes = onDatum.map(([code]) => Number(code)).filter((code) => matches(unshifted, code));
  // Some systems differ only in axis order, and GIS files are written easting first.
  return codes.find((code) => !supplement().northFirst.includes(code)) ?? codes[0];
}

function matches(ours: Projection, code: number): boolean {
  const entry = registryEntry(code);
  if (!entry?.proj4) return false;
  const { geographic, unit } = crsDefinition(EPSG_PREFIX + code);
  const theirs = compile(entry.proj4.replace(/ \+(towgs84|nadgrids)=("[^"]*"|\S+)/g, ""), geographic ? unit : 1);
  if (!theirs) return false;
  const [west, south, east, north] = areaOf(entry);
  return [0.3, 0.8].every((fraction) => {
    const place: Pair = [west + (east - west) * fraction, south + (north - south) * fraction];
    const [a, b] = [ours.fromCrs84(...place), theirs.fromCrs84(...place)];
    return Math.hypot(a[0] - b[0], a[1] - b[1]) < (geographic ? 1e-7 : 0.02);
  });
}

/** Esri's WKT names a datum but does not say how to shift it. */
function withShift(wkt: string, base: number | undefined): string {
  const shift = base === undefined || SHIFT.test(wkt) ? undefined : shiftOf(crsDefinition(EPSG_PREFIX + base).proj);
  if (!shift) return wkt;
  return wkt.replace(DATUM_NAME, 'DATUM["shifted"').replace(ELLIPSOID, `$&,TOWGS84[${shift}]`);
}
