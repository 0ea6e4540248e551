import { CRS84, GeometryError } from "../geometry.ts";

export const EPSG_PREFIX = "http://www.opengis.net/def/crs/EPSG/0/";

/** OGC's longitude-first systems, each with the EPSG code of its latitude-first twin. */
export const OGC_SYSTEMS: ReadonlyMap<string, number> = new Map([
  [CRS84, 4326],
  ["http://www.opengis.net/def/crs/OGC/0/CRS84h", 4979],
  ["http://www.opengis.net/def/crs/OGC/1.3/CRS83", 4269],
  ["http://www.opengis.net/def/crs/OGC/1.3/CRS27", 4267],
]);

const HTTP = String.raw`https?://(?:www\.)?opengis\.net`;
const URN = "urn:(?:x-)?ogc:def:crs";
const spelling = (authority: string) =>
  String.raw`${HTTP}/def/crs/${authority}/(?:[\d.]+/)?|${URN}:${authority}:(?:[\d.]*:)?`;

const GML_2_PREFIX = String.raw`EPSG:|${HTTP}/gml/srs/epsg\.xml#`;
const GML_2_NAME = new RegExp(`^(?:${GML_2_PREFIX})`, "i");
const EPSG_NAME = new RegExp(String.raw`^(?:${spelling("EPSG")}|${GML_2_PREFIX})(\d{1,6})$`, "i");
const OGC_NAME = new RegExp(String.raw`^(?:${spelling("OGC")}|OGC:)?CRS:?(\d\dh?)$`, "i");

/** The one `http` IRI of a CRS, from any of its spellings. It does not check that an EPSG code exists. */
export function canonicalCrs(name: string): string {
  if (name === CRS84) return CRS84;
  const code = EPSG_NAME.exec(name.trim())?.[1];
  if (code) return EPSG_PREFIX + Number(code);
  const ending = `/CRS${OGC_NAME.exec(name.trim())?.[1].toLowerCase()}`;
  for (const iri of OGC_SYSTEMS.keys()) if (iri.endsWith(ending)) return iri;
  throw unknownCrs(name);
}

/** In GML, the two spellings of GML 2 mean longitude or easting first, as they do in GDAL and GeoServer. */
export function impliesEastFirst(srsName: string): boolean {
  return GML_2_NAME.test(srsName.trim());
}

export function unknownCrs(name: string): GeometryError {
  return new GeometryError("crs", `Unknown CRS <${name.slice(0, 200)}>: use CRS84 or a code of the EPSG registry`);
}
