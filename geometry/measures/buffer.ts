import { crossesAntimeridian, cutPolygon } from "../crs/antimeridian.ts";
import { IDENTITY } from "../crs/projection.ts";
import { type CrsDefinition, crsDefinition, WORLD } from "../crs/registry.ts";
import { Reprojection } from "../crs/reproject.ts";
import { transformEdges } from "../crs/transform.ts";
import { CRS84, type Geometry, GeometryError } from "../geometry.ts";
import { construct, overlayShapes, repair, unionOfShapes } from "../overlay.ts";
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
import { densifyGeodesics, distanceBetween, planeAround, shapeOnEarth, signedGeodesicArea } from "./ellipsoid.ts";
import { linearUnitOf } from "./units.ts";

/** Edges to a quarter circle, as in PostGIS and JTS. Circles of continental size need more to stay round. */
const QUADRANT_SEGMENTS = 8;
const WIDE_QUADRANT_SEGMENTS = 32;
const WIDE_RADIUS = 500_000;

/** Within this many metres of its centre, the azimuthal plane stretches nothing by more than 0.03%. */
const LOCAL_REACH = 250_000;
/** From any point, a buffer this wide leaves out only a speck at the antipode, where geodesics stop being shortest. */
const WHOLE_EARTH_RADIUS = 19_970_000;

/** Geodesic for a unit of length, and planar in CRS84 for an angle. A negative radius shrinks polygons. */
export function buffer(geometry: Geometry, radius: number, unitIri: string): Geometry {
  const { kind, size } = linearUnitOf(unitIri);
  if (!Number.isFinite(radius)) throw new GeometryError("operation", `A buffer cannot have the radius ${radius}`);
  const { crs, datatype } = geometry;
  if (kind === "length") {
    return { wkb: encodeWkb(geodesicBuffer(shapeOnEarth(geometry), radius * size, crsDefinition(crs))), crs, datatype };
  }
  const wkb = construct("Buffer", repair(transformEdges(geometry, CRS84).wkb), radius * size, QUADRANT_SEGMENTS);
  return transformEdges({ wkb, crs: CRS84, datatype }, crs);
}

function geodesicBuffer(shape: Shape, metres: number, crs: CrsDefinition): Shape {
  const positions = pathsOf(shape).flat();
  if (positions.length === 0) return primitive(POLYGON, []);
  const isLocal = positions.every((position) => distanceBetween(positions[0], position) <= LOCAL_REACH);
  if (isLocal && metres < WIDE_RADIUS) return localBuffer(shape, positions[0], metres, crs);
  const onMap = piecewiseBuffer(shape, metres);
  return crs.likeCrs84 ? onMap : new Reprojection(IDENTITY, crs, toleranceFor(metres)).shape(onMap);
}

/** How far an edge may stray on the map, in metres. */
function toleranceFor(metres: number): number {
  return Math.max(Math.abs(metres) / 5000, 0.05);
}

function localBuffer(shape: Shape, centre: Position, metres: number, crs: CrsDefinition): Shape {
  const plane = planeAround(centre);
  const dense = mapPaths(shape, (path) => densifyGeodesics(path, edgeLengthFor(metres)));
  const flat = encodeWkb(mapPositions(dense, ([x, y]) => plane.fromCrs84(x, y)));
  const segments = metres < WIDE_RADIUS ? QUADRANT_SEGMENTS : WIDE_QUADRANT_SEGMENTS;
  const buffered = decodeWkb(construct("Buffer", repair(flat), metres, segments));
  return new Reprojection(plane, crs, toleranceFor(metres)).shape(buffered);
}

/** In the local plane, a geodesic of this length is straight to within the tolerance. */
function edgeLengthFor(metres: number): number {
  return Math.min(LOCAL_REACH / 2, 40_000 * Math.sqrt(toleranceFor(metres)));
}

/** The buffers of short stretches of the outline, each made in its own plane, added to the polygons or cut from them. */
function piecewiseBuffer(shape: Shape, metres: number): Shape {
  const width = Math.abs(metres);
  if (width + (shape.type === POINT ? 0 : LOCAL_REACH) >= WHOLE_EARTH_RADIUS) {
    return metres > 0 ? rectangle(WORLD) : primitive(POLYGON, []);
  }
  const polygons = primitivesOf(shape).filter(({ type }) => type === POLYGON);
  const interiors = polygons.map((polygon) => polygonOnMap(polygon, toleranceFor(metres)));
  if (metres <= 0 && polygons.length === 0) return primitive(POLYGON, []);
  if (metres === 0) return unionOfShapes(interiors);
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
  for (const position of densifyGeodesics(path, LOCAL_REACH / 2).slice(1)) {
    const current = stretches[stretches.length - 1];
    if (distanceBetween(current[0], position) <= LOCAL_REACH) current.push(position);
    else stretches.push([current[current.length - 1], position]);
  }
  return stretches;
}

/** A polygon with geodesic edges, as it lies on the map. */
function polygonOnMap({ paths }: Shape, tolerance: number): Shape {
  const rings = paths.map((ring) => densifyGeodesics(ring, 4000 * Math.sqrt(tolerance)));
  const [west, , east] = boxOfPaths(rings);
  if (west >= -180 && east <= 180 && !rings.some(crossesAntimeridian)) return primitive(POLYGON, rings);
  return cutPolygon(rings.map((ring) => (signedGeodesicArea(ring) < 0 ? ring.reverse() : ring)));
}
