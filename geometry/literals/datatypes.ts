import { GEO, STRDF } from "../../rdf/index.ts";
import { GeometryError } from "../geometry.ts";

export type LiteralFormat = "wkt" | "strdf-wkt" | "gml" | "geojson" | "kml";

const FORMATS = new Map<string, LiteralFormat>([
  [GEO.wktLiteral, "wkt"],
  [GEO.gmlLiteral, "gml"],
  [GEO.geoJSONLiteral, "geojson"],
  [GEO.kmlLiteral, "kml"],
  [STRDF.WKT, "strdf-wkt"],
  [STRDF.GML, "gml"],
]);

/** The datatypes whose literals can be read as geometries. */
export const GEOMETRY_DATATYPES: ReadonlySet<string> = new Set(FORMATS.keys());

export function formatOf(datatype: string): LiteralFormat {
  const format = FORMATS.get(datatype);
  if (format) return format;
  if (datatype === `${GEO.namespace}dggsLiteral`) throw dggsError();
  throw new GeometryError("syntax", `<${datatype}> is not a geometry datatype`);
}

export function dggsError(): GeometryError {
  return new GeometryError("syntax", "DGGS literals are not supported: use WKT, GML, GeoJSON or KML");
}
