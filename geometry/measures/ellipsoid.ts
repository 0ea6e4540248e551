import { createRequire } from "node:module";
import type geographiclib from "geographiclib-geodesic";
import type { Pair, Projection } from "../crs/projection.ts";
import { crsDefinition, latitudeFault } from "../crs/registry.ts";
import { transformVertices } from "../crs/transform.ts";
import { CRS84, type Geometry, GeometryError, OVERSHOOT, RADIANS, withoutOvershoot } from "../geometry.ts";
import {
  boxOfPaths,
  interpolate,
  mapPaths,
  mapPositions,
  type Path,
  type Position,
  pathsOf,
  type Shape,
} from "../shape.ts";
import { decodeWkb } from "../wkb.ts";

const EQUATORIAL_RADIUS = 6_378_137;
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);
const MEAN_RADIUS = 6_371_008.8;

/** The least radius of curvature of WGS 84: no path covers a radian of arc in fewer metres. */
export const LEAST_RADIUS = EQUATORIAL_RADIUS * (1 - ECCENTRICITY_SQUARED);

/** Up to this length a corrected chord is within 0.02 mm of the geodesic, and far quicker. */
const SHORT_CHORD = 10_000;

let library: typeof geographiclib.Geodesic | undefined;

function geodesics(): typeof geographiclib.Geodesic {
  library ??= (createRequire(import.meta.url)("geographiclib-geodesic") as typeof geographiclib).Geodesic;
  return library;
}

/** The vertices in CRS84, to be joined by geodesics. */
export function shapeOnEarth(geometry: Geometry): Shape {
  const shape = decodeWkb(transformVertices(geometry, CRS84).wkb);
  const [, south, , north] = boxOfPaths(pathsOf(shape));
  const fault = south <= north && latitudeFault(crsDefinition(CRS84), south, north);
  if (fault) throw new GeometryError("range", fault);
  const overshoots = south < -90 || north > 90;
  const onEarth = overshoots ? mapPositions(shape, ([x, y]) => [x, withoutOvershoot(y)]) : shape;
  return mapPaths(onEarth, (path) => (path.some((_, end) => spansMap(path, end)) ? alongFrame(path) : path));
}

function isOnAntimeridian([x]: Position): boolean {
  return Math.abs(Math.abs(x) - 180) <= OVERSHOOT;
}

/**
 * Whether an edge runs from one side of the map to the other, as in a box round the world or a polar cap. Such an edge
 * has corners on the antimeridian at both ends. Between other edges, it is a path that just steps across that line.
 */
function spansMap(path: Path, end: number): boolean {
  if (end === 0 || Math.abs(path[end][0] - path[end - 1][0]) <= 180) return false;
  const last = path.length - 1;
  const isRing = path[0][0] === path[last][0] && path[0][1] === path[last][1];
  const before = path[end === 1 ? (isRing ? last - 1 : 0) : end - 2];
  const after = path[end === last ? (isRing ? 1 : last) : end + 1];
  return [before, path[end - 1], path[end], after].every(isOnAntimeridian);
}

/** Adds vertices to the edges across the map and along its sides, which geodesics would shrink to nothing. */
function alongFrame(path: Path): Path {
  return path.flatMap((end, at) => {
    const start = path[at - 1];
    const isSide = at > 0 && isOnAntimeridian(start) && Math.abs(end[0] - start[0]) <= 2 * OVERSHOOT;
    if (!isSide && !spansMap(path, at)) return [end];
    const steps = Math.ceil(Math.hypot(end[0] - start[0], end[1] - start[1]));
    return [...Array.from({ length: steps - 1 }, (_, step) => interpolate(start, end, (step + 1) / steps)), end];
  });
}

/** The length in metres of the shortest path on WGS 84 between two points. */
export function geodesicDistance(lonA: number, latA: number, lonB: number, latB: number): number {
  if (Math.abs(latA - latB) < 0.1) {
    const chord = chordLength(latA * RADIANS, latB * RADIANS, (lonB - lonA) * RADIANS);
    if (chord < SHORT_CHORD) return chord + chord ** 3 / (24 * MEAN_RADIUS ** 2);
  }
  const { WGS84, DISTANCE } = geodesics();
  return WGS84.Inverse(latA, lonA, latB, lonB, DISTANCE).s12 ?? Number.NaN;
}

function chordLength(latA: number, latB: number, lonStep: number): number {
  const sinA = Math.sin(latA);
  const sinB = Math.sin(latB);
  const normalA = EQUATORIAL_RADIUS / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinA * sinA);
  const normalB = EQUATORIAL_RADIUS / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinB * sinB);
  const radiusA = normalA * Math.cos(latA);
  const radiusB = normalB * Math.cos(latB);
  const rise = (1 - ECCENTRICITY_SQUARED) * (normalB * sinB - normalA * sinA);
  return Math.sqrt((radiusB - radiusA) ** 2 + 4 * radiusA * radiusB * Math.sin(lonStep / 2) ** 2 + rise * rise);
}

export function distanceBetween(a: Position, b: Position): number {
  return geodesicDistance(a[0], a[1], b[0], b[1]);
}

/** The area in square metres of the smaller side of a ring, positive when that side is on its left. */
export function signedGeodesicArea(ring: Path): number {
  const polygon = geodesics().WGS84.Polygon(false);
  for (let i = 1; i < ring.length; i++) polygon.AddPoint(ring[i][1], ring[i][0]);
  return polygon.Compute(false, true).area ?? Number.NaN;
}

/** The azimuthal equidistant projection, in metres: distances and directions from the centre are true. */
export function planeAround([lon, lat]: Position): Projection {
  const { WGS84 } = geodesics();
  return {
    fromCrs84(longitude, latitude): Pair {
      const { s12 = 0, azi1 = 0 } = WGS84.Inverse(lat, lon, latitude, longitude);
      return [s12 * Math.sin(azi1 * RADIANS), s12 * Math.cos(azi1 * RADIANS)];
    },
    toCrs84(x, y): Pair {
      const { lon2 = lon, lat2 = lat } = WGS84.Direct(lat, lon, Math.atan2(x, y) / RADIANS, Math.hypot(x, y));
      return [lon2, lat2];
    },
  };
}
