import { type Geometry, serializeGeometry } from "../../geometry/index.ts";
import { GEO } from "../../rdf/index.ts";

/** GML 2 as GeoTriples lays it out: JTS's indented lines run together, with a point in every number. */
export function geoTriplesGml(geometry: Geometry): string {
  const compact = serializeGeometry({ ...geometry, datatype: GEO.gmlLiteral, gmlVersion: "2" });
  const tokens = compact.replace(/ xmlns:gml="[^"]*"/, "").match(/<[^>]*>|[^<]+/g) ?? [];
  let depth = 0;
  const lines = tokens.map((token) => {
    if (token.startsWith("</")) return "  ".repeat(--depth) + token;
    if (token.startsWith("<")) return "  ".repeat(depth++) + token.replaceAll('"', "'");
    return `${"  ".repeat(depth)}${token.replace(/(?<=^|[ ,])-?\d+(?=[ ,]|$)/g, "$&.0")} `;
  });
  return `${lines.join(" ")} `;
}
