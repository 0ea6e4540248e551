import { crossesAntimeridian } from "../crs/antimeridian.ts";
import { transformVertices } from "../crs/transform.ts";
import { CRS84, type Geometry, RADIANS } from "../geometry.ts";
import { type Path, POLYGON, type Position, pathsOf, primitivesOf, type Shape, signedArea } from "../shape.ts";
import { decodeWkb } from "../wkb.ts";
import { distanceBetween, shapeOnEarth, signedGeodesicArea } from "./ellipsoid.ts";
import { linearUnitOf, unitOf } from "./units.ts";

/** The area of WGS 84, in square metres. */
const EARTH_AREA = 510_065_621_724_088.4;

/** The length of the lines and rings: geodesic, or planar in CRS84 for an angular unit. */
export function lengthIn(geometry: Geometry, unitIri: string): number {
  const { kind, size } = linearUnitOf(unitIri);
  if (kind === "length") return totalLength(shapeOnEarth(geometry), distanceBetween) / size;
  return totalLength(shapeInDegrees(geometry), (a, b) => Math.hypot(b[0] - a[0], b[1] - a[1])) / size;
}

/** The area of the polygons: geodesic, or planar in CRS84 for an angular unit. A unit of length means its square. */
export function areaIn(geometry: Geometry, unitIri: string): number {
  const { kind, size } = unitOf(unitIri);
  if (kind === "angle") return totalArea(shapeInDegrees(geometry), planarRingArea) / size ** 2;
  return totalArea(shapeOnEarth(geometry), geodesicRingArea) / (kind === "area" ? size : size ** 2);
}

/** The area in the squared units of the geometry's own CRS. */
export function planarArea(geometry: Geometry): number {
  return totalArea(decodeWkb(geometry.wkb), planarRingArea);
}

function shapeInDegrees(geometry: Geometry): Shape {
  return decodeWkb(transformVertices(geometry, CRS84).wkb);
}

function planarRingArea(ring: Path): number {
  return Math.abs(signedArea(ring));
}

/** A ring means its smaller side, unless it has no jump at the antimeridian and covers most of the map. */
function geodesicRingArea(ring: Path): number {
  const smaller = Math.abs(signedGeodesicArea(ring));
  if (planarRingArea(ring) < 180 * 60 || crossesAntimeridian(ring)) return smaller;
  const onEqualAreaMap = planarRingArea(ring.map(([x, y]) => [x / 360, Math.sin(y * RADIANS) / 2]));
  return onEqualAreaMap > 0.5 ? EARTH_AREA - smaller : smaller;
}

function totalLength(shape: Shape, edgeLength: (a: Position, b: Position) => number): number {
  let length = 0;
  for (const path of pathsOf(shape)) {
    for (let i = 1; i < path.length; i++) length += edgeLength(path[i - 1], path[i]);
  }
  return length;
}

function totalArea(shape: Shape, ringArea: (ring: Path) => number): number {
  let area = 0;
  for (const { type, paths } of primitivesOf(shape)) {
    if (type === POLYGON) area += paths.reduce((sum, ring, i) => sum + (i === 0 ? 1 : -1) * ringArea(ring), 0);
  }
  return area;
}
