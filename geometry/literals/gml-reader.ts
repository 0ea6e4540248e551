import { canonicalCrs } from "../crs/crs-names.ts";
import { crsDefinition } from "../crs/registry.ts";
import { CRS84 } from "../geometry.ts";
import {
  COLLECTION,
  collection,
  gather,
  LINE_STRING,
  MULTI,
  MULTI_LINE_STRING,
  MULTI_POINT,
  MULTI_POLYGON,
  type Path,
  POINT,
  POLYGON,
  rectangle,
  type Shape,
} from "../shape.ts";
import { checkedPrimitive, invalidLiteral } from "./path-rules.ts";
import { childrenNamed, decimalOf, parseXml, readCoordinates, wordsOf, type XmlElement } from "./xml-tree.ts";

const COLLECTION_TYPES = new Map([
  ["MultiPoint", MULTI_POINT],
  ["MultiLineString", MULTI_LINE_STRING],
  ["MultiCurve", MULTI_LINE_STRING],
  ["MultiPolygon", MULTI_POLYGON],
  ["MultiSurface", MULTI_POLYGON],
  ["CompositeSurface", MULTI_POLYGON],
  ["MultiGeometry", COLLECTION],
  ["GeometryCollection", COLLECTION],
]);

/** The standard properties of every GML object, which say nothing of its shape. */
const METADATA = new Set(["name", "description", "descriptionReference", "identifier", "metaDataProperty"]);

/** Reads GML 2, 3.1 and 3.2 with straight edges. Positions stay in the order in which they are written. */
export function readGml(text: string): { shape: Shape; srsName: string | undefined } {
  const root = parseXml(text, "GML");
  const names = srsNames(root);
  const crs = names.length > 0 ? canonicalCrs(names[0]) : CRS84;
  if (names.some((name) => canonicalCrs(name) !== crs)) throw invalid("its parts have different CRSs");
  return { shape: readShape(root, crsDefinition(crs).dimension), srsName: names[0] };
}

function srsNames({ attributes: { srsName }, children }: XmlElement): string[] {
  const inner = children.flatMap(srsNames);
  return srsName ? [srsName, ...inner] : inner;
}

function contentOf(element: XmlElement): XmlElement[] {
  if (element.text.trim() !== "") throw invalid(`<${element.name}> holds text where elements belong`);
  if (Object.keys(element.attributes).some((name) => name.endsWith(":href"))) {
    throw invalid(`<${element.name}> refers to a geometry outside the literal`);
  }
  return element.children.filter(({ name }) => !METADATA.has(name));
}

/** GML alternates objects and properties, so an object's members are its grandchildren. */
function membersOf(element: XmlElement): XmlElement[] {
  return contentOf(element).flatMap(contentOf);
}

function dimensionOf({ attributes }: XmlElement, inherited: number): number {
  return Number(attributes.srsDimension ?? attributes.dimension ?? inherited);
}

function readShape(element: XmlElement, inherited: number): Shape {
  const dimension = dimensionOf(element, inherited);
  const members = () => membersOf(element).map((member) => readShape(member, dimension));
  switch (element.name) {
    case "Point":
      return checkedPrimitive("GML", POINT, [readPositions(element, dimension)]);
    case "LineString":
    case "LineStringSegment":
    case "LinearRing":
      return checkedPrimitive("GML", LINE_STRING, [readPositions(element, dimension)]);
    case "Curve":
    case "CompositeCurve":
    case "Ring":
      return checkedPrimitive("GML", LINE_STRING, [joinCurves(members())]);
    case "OrientableCurve": {
      const path = joinCurves(members());
      return checkedPrimitive("GML", LINE_STRING, [element.attributes.orientation === "-" ? path.reverse() : path]);
    }
    case "Polygon":
    case "PolygonPatch":
    case "Triangle":
    case "Rectangle":
      return readPolygon(element, dimension);
    case "Surface":
    case "OrientableSurface":
    case "PolyhedralSurface":
    case "TriangulatedSurface":
      return gather(members());
    case "Envelope":
    case "Box":
      return readEnvelope(readPositions(element, dimension));
  }
  const type = COLLECTION_TYPES.get(element.name);
  if (type === undefined) throw invalid(`<${element.name}> is not a supported geometry`);
  if (type === COLLECTION) return collection(type, members());
  const parts = members().flatMap((member) => (member.type === type ? member.parts : [member]));
  if (parts.some((part) => part.type !== type - MULTI)) throw invalid(`<${element.name}> has a member of another kind`);
  return collection(type, parts);
}

function readPolygon(element: XmlElement, dimension: number): Shape {
  const shells = childrenNamed(element, "exterior", "outerBoundaryIs").flatMap(contentOf);
  const holes = childrenNamed(element, "interior", "innerBoundaryIs").flatMap(contentOf);
  const rings = [...shells, ...holes];
  if (shells.length !== Math.min(1, rings.length) || rings.length !== membersOf(element).length) {
    throw invalid("a polygon needs one exterior ring, and may have interior rings");
  }
  const paths = rings.map((ring) => joinCurves([readShape(ring, dimension)]));
  return checkedPrimitive("GML", POLYGON, paths);
}

function readEnvelope(corners: Path): Shape {
  if (corners.length === 0) return checkedPrimitive("GML", POLYGON, []);
  if (corners.length !== 2) throw invalid("an envelope needs two corners");
  const [[xmin, ymin], [xmax, ymax]] = corners;
  if (xmin > xmax || ymin > ymax) throw invalid("an envelope's lower corner lies beyond its upper corner");
  return checkedPrimitive("GML", POLYGON, rectangle([xmin, ymin, xmax, ymax]).paths);
}

function joinCurves(curves: Shape[]): Path {
  const joined: Path = [];
  for (const { type, paths } of curves) {
    if (type !== LINE_STRING) throw invalid("a ring or a curve has a member that is not a curve");
    const [path = []] = paths;
    const last = joined.at(-1);
    const continues = last !== undefined && last[0] === path[0]?.[0] && last[1] === path[0][1];
    for (let i = continues ? 1 : 0; i < path.length; i++) joined.push(path[i]);
  }
  return joined;
}

function readPositions(element: XmlElement, dimension: number): Path {
  return contentOf(element).flatMap((child): Path => {
    switch (child.name) {
      case "pos":
      case "lowerCorner":
      case "upperCorner":
        return child.text.trim() === "" ? [] : [wordsOf(child.text).map(decimalOf)];
      case "posList":
        return readPosList(child, dimension);
      case "coordinates":
        return readCoordinates(child);
      case "coord":
        return [childrenNamed(child, "X", "Y", "Z").map((ordinate) => decimalOf(ordinate.text.trim()))];
      case "pointProperty":
      case "pointRep":
        return contentOf(child).flatMap((point) => readPositions(point, dimension));
      default:
        throw invalid(`<${child.name}> does not belong in <${element.name}>`);
    }
  });
}

function readPosList(element: XmlElement, inherited: number): Path {
  const numbers = wordsOf(element.text).map(decimalOf);
  const count = Number(element.attributes.count);
  const dimension = dimensionOf(element, count > 0 ? numbers.length / count : inherited);
  if (![2, 3, 4].includes(dimension) || numbers.length % dimension !== 0) {
    throw invalid(`a posList of ${numbers.length} numbers does not hold positions of ${dimension} ordinates`);
  }
  return Array.from({ length: numbers.length / dimension }, (_, i) =>
    numbers.slice(i * dimension, (i + 1) * dimension),
  );
}

function invalid(reason: string) {
  return invalidLiteral("GML", reason);
}
