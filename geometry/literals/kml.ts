import { collectionOf, LINE_STRING, type Path, POINT, POLYGON, type Shape, TYPE_NAMES } from "../shape.ts";
import { checkedPrimitive, invalidLiteral } from "./path-rules.ts";
import { childrenNamed, parseXml, readCoordinates, type XmlElement } from "./xml-tree.ts";

/** Elements that only say how to draw a geometry. */
const DRAWING_HINTS = new Set(["extrude", "tessellate", "altitudeMode", "altitudeOffset", "drawOrder"]);

export function readKml(text: string): Shape {
  return readShape(parseXml(text, "KML"));
}

function readShape(element: XmlElement): Shape {
  switch (element.name) {
    case "Point":
      return checkedPrimitive("KML", POINT, [readPath(element)]);
    case "LineString":
    case "LinearRing":
      return checkedPrimitive("KML", LINE_STRING, [readPath(element)]);
    case "Polygon":
      return readPolygon(element);
    case "MultiGeometry":
      return collectionOf(contentOf(element).map(readShape));
    default:
      throw invalidLiteral("KML", `<${element.name}> is not a supported geometry`);
  }
}

function contentOf(element: XmlElement, allowed?: string[]): XmlElement[] {
  const content = element.children.filter(({ name }) => !DRAWING_HINTS.has(name));
  if (element.text.trim() !== "" || content.some(({ name }) => allowed && !allowed.includes(name))) {
    throw invalidLiteral("KML", `<${element.name}> may hold only ${allowed?.join(" and ") ?? "geometry"} elements`);
  }
  return content;
}

function readPath(element: XmlElement): Path {
  return contentOf(element, ["coordinates"]).flatMap(readCoordinates);
}

function readPolygon(element: XmlElement): Shape {
  const boundaries = contentOf(element, ["outerBoundaryIs", "innerBoundaryIs"]);
  const rings = (name: string) => childrenNamed(element, name).flatMap((side) => contentOf(side, ["LinearRing"]));
  const shells = rings("outerBoundaryIs");
  if (boundaries.length > 0 && shells.length !== 1) throw invalidLiteral("KML", "a polygon needs one outer ring");
  return checkedPrimitive("KML", POLYGON, [...shells, ...rings("innerBoundaryIs")].map(readPath));
}

export function writeKml(shape: Shape, attributes = ' xmlns="http://www.opengis.net/kml/2.2"'): string {
  const name = shape.type > POLYGON ? "MultiGeometry" : TYPE_NAMES[shape.type];
  return `<${name}${attributes}>${content(shape)}</${name}>`;
}

function content({ type, paths, parts }: Shape): string {
  if (type > POLYGON) return parts.map((part) => writeKml(part, "")).join("");
  if (type < POLYGON) return coordinates(paths[0] ?? []);
  const boundary = (name: string, ring: Path) => `<${name}><LinearRing>${coordinates(ring)}</LinearRing></${name}>`;
  return paths.map((ring, i) => boundary(i === 0 ? "outerBoundaryIs" : "innerBoundaryIs", ring)).join("");
}

function coordinates(path: Path): string {
  return `<coordinates>${path.map((position) => position.join(",")).join(" ")}</coordinates>`;
}
