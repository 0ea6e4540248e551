import type { Box } from "./geometry.ts";

export const POINT = 1;
export const LINE_STRING = 2;
export const POLYGON = 3;
export const MULTI_POINT = 4;
export const MULTI_LINE_STRING = 5;
export const MULTI_POLYGON = 6;
export const COLLECTION = 7;

/** A multi-geometry's WKB type is this much more than its members' type. */
export const MULTI = 3;

/** The Simple Features names, indexed by WKB type. */
export const TYPE_NAMES = [
  "Geometry",
  "Point",
  "LineString",
  "Polygon",
  "MultiPoint",
  "MultiLineString",
  "MultiPolygon",
  "GeometryCollection",
];

/** How deeply collections may nest, so that no literal can exhaust a stack. */
export const MAX_NESTING = 32;

/** x and y, then z and m where the shape has them. */
export type Position = number[];
export type Path = Position[];

/** A geometry as plain arrays, for code that walks its coordinates. */
export interface Shape {
  type: number;
  /** A point's or a line's one path, or a polygon's rings. An empty shape has none. */
  paths: Path[];
  /** The members of a multi-geometry or a collection. */
  parts: Shape[];
}

export function primitive(type: number, paths: Path[]): Shape {
  return { type, paths, parts: [] };
}

export function collection(type: number, parts: Shape[]): Shape {
  return { type, paths: [], parts };
}

/** The simplest shape that holds these parts. */
export function gather(parts: Shape[]): Shape {
  return parts.length === 1 ? parts[0] : collectionOf(parts);
}

/** A multi-geometry when the parts are all alike, and otherwise a collection. */
export function collectionOf(parts: Shape[]): Shape {
  const uniform = parts.length > 0 && parts.every(({ type }) => type === parts[0].type && type <= POLYGON);
  return collection(uniform ? parts[0].type + MULTI : COLLECTION, parts);
}

/** The non-empty points, lines and polygons of a shape. */
export function primitivesOf(shape: Shape): Shape[] {
  return shape.paths.length > 0 ? [shape] : shape.parts.flatMap(primitivesOf);
}

export function pathsOf(shape: Shape): Path[] {
  return shape.type <= POLYGON ? shape.paths : shape.parts.flatMap(pathsOf);
}

export function mapPaths(shape: Shape, change: (path: Path, type: number) => Path): Shape {
  return {
    type: shape.type,
    paths: shape.paths.map((path) => change(path, shape.type)),
    parts: shape.parts.map((part) => mapPaths(part, change)),
  };
}

export function mapPositions(shape: Shape, change: (position: Position) => Position): Shape {
  return mapPaths(shape, (path) => path.map((position) => change(position)));
}

export function swapAxes(shape: Shape): Shape {
  return mapPositions(shape, ([x, y, ...rest]) => [y, x, ...rest]);
}

/** The box of some paths. With no positions it is inside out, from `Infinity` to `-Infinity`. */
export function boxOfPaths(paths: Path[]): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const path of paths) {
    for (const position of path) {
      box[0] = Math.min(box[0], position[0]);
      box[1] = Math.min(box[1], position[1]);
      box[2] = Math.max(box[2], position[0]);
      box[3] = Math.max(box[3], position[1]);
    }
  }
  return box;
}

export function rectangle([xmin, ymin, xmax, ymax]: Readonly<Box>): Shape {
  const ring = [
    [xmin, ymin],
    [xmax, ymin],
    [xmax, ymax],
    [xmin, ymax],
    [xmin, ymin],
  ];
  return primitive(POLYGON, [ring]);
}

/** The planar area of a ring, positive when it runs anticlockwise. */
export function signedArea(ring: Path): number {
  const origin = ring[0][0];
  let twice = 0;
  for (let i = 1; i < ring.length - 1; i++) twice += (ring[i][0] - origin) * (ring[i + 1][1] - ring[i - 1][1]);
  return twice / 2;
}

export function interpolate(from: Position, to: Position, fraction: number): Position {
  return from.map((value, axis) => value + (to[axis] - value) * fraction);
}
