import { crossesAntimeridian, cutPolygon, longitudeStep } from "../crs/antimeridian.ts";
import { IDENTITY, type Projection, projectionOf } from "../crs/projection.ts";
import { type CrsDefinition, crsDefinition, WORLD } from "../crs/registry.ts";
import { Reprojection } from "../crs/reproject.ts";
import { transformEdges } from "../crs/transform.ts";
import { CRS84, type Geometry, GeometryError, METRES_PER_DEGREE, OVERSHOOT, RADIANS } from "../geometry.ts";
import { geos } from "../geos.ts";
import { construct, overlayShapes, repair, unionOfShapes, usingBoth } from "../overlay.ts";
import {
  boxOfPaths,
  LINE_STRING,
  mapPaths,
  mapPositions,
  type Path,
  POINT,
  POLYGON,
  type Position,
  pathsOf,
  primitive,
  primitivesOf,
  rectangle,
  type Shape,
} from "../shape.ts";
import { decodeWkb, encodeWkb } from "../wkb.ts";
import { envelopeOf } from "../wkb-survey.ts";
import { distanceBetween, LEAST_RADIUS, planeAround, shapeOnEarth, signedGeodesicArea } from "./ellipsoid.ts";
import { linearUnitOf } from "./units.ts";

/** Edges to a quarter circle, as in PostGIS and JTS. Circles of continental size need more to stay round. */
const QUADRANT_SEGMENTS = 8;
const WIDE_QUADRANT_SEGMENTS = 32;
const WIDE_RADIUS = 500_000;

/** Within this many metres of its centre, the azimuthal plane stretches nothing by more than 0.03%. */
const LOCAL_REACH = 250_000;
/** From any point, a buffer this wide leaves out only a speck at the antipode, where geodesics stop being shortest. */
const WHOLE_EARTH_RADIUS = 19_970_000;
const POLAR_LATITUDE = 80;

/**
 * The radius is geodesic for a unit of length, and planar in CRS84 for an angle. A negative one shrinks polygons.
 * The buffer surrounds the edges as relations see them, straight in the geometry's CRS, so that it covers the geometry.
 */
export function buffer(geometry: Geometry, radius: number, unitIri: string): Geometry {
  const { kind, size } = linearUnitOf(unitIri);
  if (!Number.isFinite(radius)) throw new GeometryError("operation", `A buffer cannot have the radius ${radius}`);
  const { crs, datatype } = geometry;
  if (radius === 0) return { wkb: construct("Buffer", repair(geometry.wkb), 0, QUADRANT_SEGMENTS), crs, datatype };
  if (kind === "length") {
    return { wkb: encodeWkb(withOvershootOf(geometry, geodesicBuffer(geometry, radius * size))), crs, datatype };
  }
  const wkb = construct("Buffer", repair(transformEdges(geometry, CRS84).wkb), radius * size, QUADRANT_SEGMENTS);
  return transformEdges({ wkb, crs: CRS84, datatype }, crs);
}

/** A buffer that is cut at the edge of the map reaches as far over it as its geometry, or it would not cover that. */
function withOvershootOf({ wkb, crs }: Geometry, buffered: Shape): Shape {
  const box = envelopeOf(wkb) ?? WORLD;
  const overshoots = (side: number) => {
    const excess = (box[side] - WORLD[side]) * Math.sign(WORLD[side]);
    return excess > 0 && excess <= OVERSHOOT;
  };
  const sides = [0, 1, 2, 3].filter(overshoots);
  if (sides.length === 0 || !crsDefinition(crs).likeCrs84) return buffered;
  const moved = (value: number, axis: number) => {
    const side = sides.find((one) => one % 2 === axis && value === WORLD[one]);
    return side === undefined ? value : box[side];
  };
  return mapPositions(buffered, (position) => position.map(moved));
}

function geodesicBuffer(geometry: Geometry, metres: number): Shape {
  const crs = crsDefinition(geometry.crs);
  const shape = shapeOnEarth(geometry);
  const positions = pathsOf(shape).flat();
  if (positions.length === 0) return primitive(POLYGON, []);
  const [centre] = positions;
  const isLocal = metres < WIDE_RADIUS && positions.every((other) => distanceBetween(centre, other) <= LOCAL_REACH);
  const plain = isLocal && vertexBuffer(geometry, shape, centre, metres);
  if (plain) return plain;

  const tolerance = toleranceFor(metres);
  const toDegrees = new Reprojection(projectionOf(crs), crsDefinition(CRS84), tolerance);
  const drawn = crs.likeCrs84 ? shape : toDegrees.shape(decodeWkb(geometry.wkb));
  const dense = mapPaths(drawn, (path) => densify(path, tolerance));
  if (isLocal) return localBuffer(dense, centre, metres, crs);
  const onMap = piecewiseBuffer(dense, metres);
  return crs.likeCrs84 ? onMap : new Reprojection(IDENTITY, crs, tolerance).shape(onMap);
}

/**
 * The buffer as PostGIS makes it, moving only vertices to a local plane and back. Undefined where the map bends edges
 * too much for that: near a pole or the antimeridian, or when the result would not cover the geometry.
 */
function vertexBuffer({ wkb, crs }: Geometry, shape: Shape, centre: Position, metres: number): Shape | undefined {
  if (Math.abs(centre[1]) + metres / METRES_PER_DEGREE > POLAR_LATITUDE) return undefined;
  const plane = planeAround(centre);
  const result = new Reprojection(plane, crsDefinition(crs)).vertices(planarBuffer(shape, plane, metres));
  if (crsDefinition(crs).geographic && pathsOf(result).some(crossesAntimeridian)) return undefined;
  const sound = usingBoth(encodeWkb(result), repair(wkb), (buffered, original) => {
    const [outer, inner] = metres > 0 ? [buffered, original] : [original, buffered];
    return geos().isValid(buffered) && geos().covers(outer, inner);
  });
  return sound ? result : undefined;
}

/** How far an edge may stray on the map, in metres. */
function toleranceFor(metres: number): number {
  const width = Math.abs(metres);
  return Math.max(width / 5000, Math.min(width / 10, 0.05), 0.005);
}

function planarBuffer(shape: Shape, plane: Projection, metres: number): Shape {
  const flat = encodeWkb(mapPositions(shape, ([x, y]) => plane.fromCrs84(x, y)));
  const segments = metres < WIDE_RADIUS ? QUADRANT_SEGMENTS : WIDE_QUADRANT_SEGMENTS;
  return decodeWkb(construct("Buffer", repair(flat), metres, segments));
}

function localBuffer(shape: Shape, centre: Position, metres: number, crs: CrsDefinition): Shape {
  const plane = planeAround(centre);
  return new Reprojection(plane, crs, toleranceFor(metres)).shape(planarBuffer(shape, plane, metres));
}

/** Splits edges that are straight in degrees, the short way round, until they are straight on the Earth too. */
function densify(path: Path, tolerance: number): Path {
  const longest = Math.min(1, Math.sqrt((6 * tolerance) / LEAST_RADIUS) / RADIANS);
  return path.flatMap((end, i) => {
    if (i === 0) return [end];
    const [x, y] = path[i - 1];
    const [eastward, northward] = [longitudeStep(x, end[0]), end[1] - y];
    const steps = Math.ceil(Math.hypot(eastward, northward) / longest);
    const fractions = Array.from({ length: steps - 1 }, (_, k) => (k + 1) / steps);
    return [...fractions.map((part) => [longitudeStep(0, x + eastward * part), y + northward * part]), end];
  });
}

/** The buffers of short stretches of the outline, each made in its own plane, added to the polygons or cut from them. */
function piecewiseBuffer(shape: Shape, metres: number): Shape {
  const width = Math.abs(metres);
  if (width + (shape.type === POINT ? 0 : LOCAL_REACH) >= WHOLE_EARTH_RADIUS) {
    return metres > 0 ? rectangle(WORLD) : primitive(POLYGON, []);
  }
  const polygons = primitivesOf(shape).filter(({ type }) => type === POLYGON);
  const interiors = polygons.map(polygonOnMap);
  if (metres < 0 && polygons.length === 0) return primitive(POLYGON, []);
  const outline = (metres > 0 ? pathsOf(shape) : polygons.flatMap(pathsOf)).flatMap(stretchesOf);
  const bands = outline.map((stretch) => {
    const piece = primitive(stretch.length === 1 ? POINT : LINE_STRING, [stretch]);
    return localBuffer(piece, stretch[0], width, crsDefinition(CRS84));
  });
  if (metres > 0) return unionOfShapes([...interiors, ...bands]);
  return overlayShapes("Difference", unionOfShapes(interiors), unionOfShapes(bands));
}

function stretchesOf(path: Path): Path[] {
  const stretches: Path[] = [[path[0]]];
  for (const position of path.slice(1)) {
    const current = stretches[stretches.length - 1];
    if (distanceBetween(current[0], position) <= LOCAL_REACH) current.push(position);
    else stretches.push([current[current.length - 1], position]);
  }
  return stretches;
}

function polygonOnMap(polygon: Shape): Shape {
  const [west, , east] = boxOfPaths(polygon.paths);
  if (west >= -180 && east <= 180 && !polygon.paths.some(crossesAntimeridian)) return polygon;
  return cutPolygon(polygon.paths.map((ring) => (signedGeodesicArea(ring) < 0 ? ring.toReversed() : ring)));
}
