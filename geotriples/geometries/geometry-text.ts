import { CRS84, canonicalCrs, parseGeometry } from "../../geometry/index.ts";
import { GEO, messageOf } from "../../rdf/index.ts";
import { quoted, RowError } from "../problems.ts";
import { readForeignWkb, wkbOfGeoJson } from "./wkb-writer.ts";

/** A geometry with x pointing east, and its CRS if it names one. */
export interface FoundGeometry {
  wkb: Uint8Array;
  crs?: string;
}

const WKT =
  /^(?:SRID=\d+;\s*|<[^<> ]+>\s*)?(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*Z?M?\s*(?:\(|EMPTY)/i;
const HEX_WKB = /^(?:\\x)?(?:01[0-9a-f]{4}00[02468ace]0|00[02468ace]000[0-9a-f]{4})(?:[0-9a-f]{32}|0{8}$)/i;
const GEOJSON = /^\{\s*"(?:type"\s*:\s*"(?:Multi|Point|LineString|Polygon|GeometryC)|coordinates")/;
const MARKUP = /^<(?:[\w.-]+:)?[A-Za-z]+[\s>]/;
const EWKT = /^SRID=(\d+);/i;

export function looksLikeGeometry(text: string): boolean {
  return WKT.test(text) || HEX_WKB.test(text) || GEOJSON.test(text) || text.startsWith("<gml:");
}

/** Reads WKT, with a CRS in front as GeoSPARQL or PostGIS put it; hexadecimal WKB; GeoJSON; GML; or KML. */
export function readGeometryText(text: string): FoundGeometry {
  try {
    if (text[0] === "0" || text[0] === "\\") return readHex(text);
    if (text[0] === "{") return { wkb: wkbOfGeoJson(JSON.parse(text)) };
    if (text[0] === "<") return MARKUP.test(text) ? readMarkup(text) : parseGeometry(text, GEO.wktLiteral);
    const srid = EWKT.exec(text);
    const { wkb } = parseGeometry(srid ? text.slice(srid[0].length) : text, GEO.wktLiteral);
    return { wkb, crs: srid ? crsOfSrid(Number(srid[1])) : undefined };
  } catch (error) {
    throw new RowError(`${quoted(text)} is not a geometry: ${messageOf(error)}`);
  }
}

function readHex(text: string): FoundGeometry {
  const { wkb, srid } = readForeignWkb(Buffer.from(text.replace("\\x", ""), "hex"));
  return { wkb, crs: crsOfSrid(srid) };
}

function crsOfSrid(srid: number | undefined): string | undefined {
  if (!srid) return undefined;
  return srid === 4326 ? CRS84 : canonicalCrs(`EPSG:${srid}`);
}

function readMarkup(text: string): FoundGeometry {
  const isKml = !/opengis\.net\/gml|^<gml:|srsName|pos(List)?>/.test(text);
  const { wkb, crs } = parseGeometry(text, isKml ? GEO.kmlLiteral : GEO.gmlLiteral);
  return { wkb, crs: text.includes("srsName") ? crs : undefined };
}
