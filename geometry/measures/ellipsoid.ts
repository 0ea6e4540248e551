import { createRequire } from "node:module";
import type geographiclib from "geographiclib-geodesic";
import type { Pair, Projection } from "../crs/projection.ts";
import { crsDefinition, latitudeFault } from "../crs/registry.ts";
import { transformVertices } from "../crs/transform.ts";
import { CRS84, type Geometry, GeometryError, RADIANS } from "../geometry.ts";
import { boxOfPaths, interpolate, mapPaths, type Path, type Position, pathsOf, type Shape } from "../shape.ts";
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
  return mapPaths(shape, (path) => (spansWholeMap(path) ? alongParallels(path) : path));
}

/** Such as a box round the world or a polar cap, which geodesics between its corners would shrink to nothing. */
function spansWholeMap(path: Path): boolean {
  return path.every(([x]) => Math.abs(x) === 180) && path.some(([x]) => x !== path[0][0]);
}

function alongParallels(path: Path): Path {
  const steps = Array.from({ length: 360 }, (_, i) => (i + 1) / 360);
  return path.flatMap((end, i) => (i === 0 ? [end] : steps.map((step) => interpolate(path[i - 1], end, step))));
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
