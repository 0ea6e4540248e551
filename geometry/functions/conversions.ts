import { GEO } from "../../rdf/index.ts";
import { transformVertices } from "../crs/transform.ts";
import { CRS84, type Geometry, type GmlVersion } from "../geometry.ts";

export function asWkt({ wkb, crs }: Geometry): Geometry {
  return { wkb, crs, datatype: GEO.wktLiteral };
}

/** GeoSPARQL does not say how a profile is named, so any text that mentions version 2 or 3.1 selects it. */
export function asGml({ wkb, crs }: Geometry, profile = ""): Geometry {
  const gmlVersion: GmlVersion = /3\.[01]/.test(profile) ? "3.1" : /(^|gml\W*)2(\.|$)/i.test(profile) ? "2" : "3.2";
  return { wkb, crs, datatype: GEO.gmlLiteral, gmlVersion };
}

export function inCrs84As(geometry: Geometry, datatype: string): Geometry {
  return { wkb: transformVertices(geometry, CRS84).wkb, crs: CRS84, datatype };
}

/** GeoJSON and KML cannot name a CRS, so a result in another CRS is WKT. */
export function transform(geometry: Geometry, crs: string): Geometry {
  const result = transformVertices(geometry, crs);
  const onlyCrs84 = result.datatype === GEO.geoJSONLiteral || result.datatype === GEO.kmlLiteral;
  return onlyCrs84 && result.crs !== CRS84 ? asWkt(result) : result;
}
