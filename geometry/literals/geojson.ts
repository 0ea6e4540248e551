import { messageOf } from "../../rdf/index.ts";
import { canonicalCrs } from "../crs/crs-names.ts";
import { sameCoordinates } from "../crs/registry.ts";
import { CRS84, GeometryError } from "../geometry.ts";
import {
  COLLECTION,
  collection,
  LINE_STRING,
  MAX_NESTING,
  MULTI,
  type Path,
  POINT,
  POLYGON,
  type Position,
  type Shape,
  TYPE_NAMES,
} from "../shape.ts";
import { checkedPrimitive, invalidLiteral } from "./path-rules.ts";

type Coordinates = Position | Coordinates[];

export type GeoJsonGeometry =
  { type: string; coordinates: Coordinates } | { type: "GeometryCollection"; geometries: GeoJsonGeometry[] };

/** The ways of writing "no geometry" that GeoSPARQL data has. */
const EMPTY_FORMS = ["null", "{}", '{"geometry":null}'];

export function readGeoJson(text: string): Shape {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw invalid(messageOf(error));
  }
  const isEmpty = Object(json).type === undefined && EMPTY_FORMS.includes(text.replace(/\s/g, ""));
  return isEmpty ? collection(COLLECTION, []) : readShape(json, 0);
}

function readShape(json: unknown, depth: number): Shape {
  if (depth > MAX_NESTING) throw invalid(`collections nest more than ${MAX_NESTING} deep`);
  const object = Object(json);
  rejectOtherCrs(object.crs?.properties?.name);
  const type = TYPE_NAMES.indexOf(object.type);
  if (type < POINT) throw invalid('expected a geometry object with a "type" such as "Point" or "Polygon"');
  if (type <= POLYGON) return readPrimitive(type, object.coordinates);
  const parts =
    type === COLLECTION
      ? arrayOf(object.geometries).map((member) => readShape(member, depth + 1))
      : arrayOf(object.coordinates).map((member) => readPrimitive(type - MULTI, member));
  return collection(type, parts);
}

/** GeoJSON of 2008 could name a CRS. Reading such coordinates as degrees would misplace them. */
function rejectOtherCrs(name: unknown): void {
  if (typeof name === "string" && !sameCoordinates(canonicalCrs(name), CRS84)) {
    throw new GeometryError("crs", `A GeoJSON literal is always in CRS84, but this one names ${name}`);
  }
}

function readPrimitive(type: number, json: unknown): Shape {
  const coordinates = arrayOf(json);
  if (coordinates.length === 0) return checkedPrimitive("GeoJSON", type, []);
  const paths = type === POINT ? [[coordinates]] : type === LINE_STRING ? [coordinates] : coordinates;
  // checkedPrimitive makes sure that the ordinates are numbers.
  return checkedPrimitive("GeoJSON", type, paths.map((path) => arrayOf(path).map(arrayOf)) as Path[]);
}

function arrayOf(json: unknown): unknown[] {
  if (!Array.isArray(json)) throw invalid("its coordinates or geometries are not arrays nested as its type needs");
  return json;
}

export function geoJsonOf(shape: Shape): GeoJsonGeometry {
  if (shape.type === COLLECTION) return { type: "GeometryCollection", geometries: shape.parts.map(geoJsonOf) };
  return { type: TYPE_NAMES[shape.type], coordinates: coordinatesOf(shape) };
}

function coordinatesOf({ type, paths, parts }: Shape): Coordinates {
  if (type > POLYGON) return parts.filter((part) => part.paths.length > 0).map(coordinatesOf);
  if (type === POLYGON) return paths;
  return (type === POINT ? paths[0]?.[0] : paths[0]) ?? [];
}

function invalid(reason: string) {
  return invalidLiteral("GeoJSON", reason);
}
