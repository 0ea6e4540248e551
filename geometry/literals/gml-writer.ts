import type { GmlVersion } from "../geometry.ts";
import { LINE_STRING, type Path, POINT, POLYGON, type Shape } from "../shape.ts";

/** The element and the member property of each WKB type. */
const GML_3_NAMES = [
  [],
  ["Point"],
  ["LineString"],
  ["Polygon"],
  ["MultiPoint", "pointMember"],
  ["MultiCurve", "curveMember"],
  ["MultiSurface", "surfaceMember"],
  ["MultiGeometry", "geometryMember"],
];
const GML_2_NAMES = GML_3_NAMES.with(5, ["MultiLineString", "lineStringMember"]).with(6, [
  "MultiPolygon",
  "polygonMember",
]);

/** Positions are written as they are, so they must be in the CRS's axis order and have no M. */
export function writeGml(shape: Shape, crs: string, version: GmlVersion): string {
  const namespace = version === "3.2" ? "http://www.opengis.net/gml/3.2" : "http://www.opengis.net/gml";
  return geometryElement(shape, version, ` xmlns:gml="${namespace}" srsName="${crs}"`);
}

function geometryElement(shape: Shape, version: GmlVersion, attributes = ""): string {
  const [name, member] = (version === "2" ? GML_2_NAMES : GML_3_NAMES)[shape.type];
  const content =
    shape.type > POLYGON
      ? shape.parts.map((part) => element(member, geometryElement(part, version)))
      : primitiveContent(shape, version);
  return element(name, content.join(""), attributes);
}

function primitiveContent({ type, paths }: Shape, version: GmlVersion): string[] {
  if (type === POINT || type === LINE_STRING) return [positions(paths[0] ?? [], type, version)];
  const [outer, inner] = version === "2" ? ["outerBoundaryIs", "innerBoundaryIs"] : ["exterior", "interior"];
  return paths.map((ring, i) =>
    element(i === 0 ? outer : inner, element("LinearRing", positions(ring, type, version))),
  );
}

function positions(path: Path, type: number, version: GmlVersion): string {
  if (version === "2") return element("coordinates", path.map((position) => position.join(",")).join(" "));
  const dimension = path[0]?.length === 3 ? ' srsDimension="3"' : "";
  return element(type === POINT ? "pos" : "posList", path.map((position) => position.join(" ")).join(" "), dimension);
}

function element(name: string, content: string, attributes = ""): string {
  return `<gml:${name}${attributes}>${content}</gml:${name}>`;
}
