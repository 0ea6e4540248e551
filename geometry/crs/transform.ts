import { type Box, CRS84, type Geometry, GeometryError, OVERSHOOT } from "../geometry.ts";
import { overlayShapes } from "../overlay.ts";
import { collectionOf, gather, primitivesOf, rectangle, type Shape } from "../shape.ts";
import { decodeWkb, encodeWkb, layoutOf } from "../wkb.ts";
import { envelopeOf } from "../wkb-survey.ts";
import { IDENTITY, projectionOf } from "./projection.ts";
import { type CrsDefinition, crsDefinition, sameCoordinates } from "./registry.ts";
import { Reprojection } from "./reproject.ts";

/** How far beyond its area of use a projection is still trusted, in degrees. */
const TRUSTED_MARGIN = 20;
const LAST_LONGITUDE = 180 + OVERSHOOT;

/** Transforms the vertices and adds none, as `geof:transform` does. */
export function transformVertices(geometry: Geometry, crs: string): Geometry {
  return transform(geometry, crs, (shape, reprojection) => reprojection.vertices(shape));
}

/** Transforms the whole of each edge: long ones gain vertices, and the antimeridian cuts them. */
export function transformEdges(geometry: Geometry, crs: string): Geometry {
  return transform(geometry, crs, (shape, reprojection) => reprojection.shape(shape));
}

/**
 * The form of a geometry to compare with geometries in another CRS: `transformEdges`, except that what is too large
 * for a regional projection, such as a box round the world, is cut down to that region and a wide margin.
 */
export function transformGeometry(geometry: Geometry, crs: string): Geometry {
  return transform(geometry, crs, (shape, reprojection, source, target) => {
    try {
      if (source.likeCrs84) requireOnMap(geometry);
      return reprojection.shape(shape);
    } catch (error) {
      if (!(error instanceof GeometryError) || target.geographic) throw error;
      const near = partNear(decodeWkb(transformEdges(geometry, CRS84).wkb), target);
      if (near.length === 0) throw error;
      return new Reprojection(IDENTITY, target).shape(gather(near));
    }
  });
}

type Carry = (shape: Shape, reprojection: Reprojection, source: CrsDefinition, target: CrsDefinition) => Shape;

function transform(geometry: Geometry, crs: string, carry: Carry): Geometry {
  const { wkb, datatype } = geometry;
  const target = crsDefinition(crs);
  if (geometry.crs === target.iri) return geometry;
  if (sameCoordinates(geometry.crs, crs) || !envelopeOf(wkb)) return { wkb, crs: target.iri, datatype };
  const source = crsDefinition(geometry.crs);
  const shape = carry(decodeWkb(wkb), new Reprojection(projectionOf(source), target), source, target);
  return { wkb: encodeWkb(shape, layoutOf(wkb)), crs: target.iri, datatype };
}

/** A projection would wrap longitude 200 to -160, where the geometry's index box is not. */
function requireOnMap({ wkb }: Geometry): void {
  const [west = 0, , east = 0] = envelopeOf(wkb) ?? [];
  if (west < -LAST_LONGITUDE || east > LAST_LONGITUDE) {
    throw new GeometryError("range", "A geometry with longitudes beyond ±180 cannot be compared with another CRS");
  }
}

function partNear(shape: Shape, target: CrsDefinition): Shape[] {
  const { area } = target;
  const [south, north] = [-1, 1].map((sign) => {
    const limit = Number.isNaN(projectionOf(target).fromCrs84(area[0], 90 * sign)[0]) ? 89 : 90;
    return sign * Math.min(limit, sign * area[2 + sign] + TRUSTED_MARGIN);
  });
  const [west, east] = [area[0] - TRUSTED_MARGIN, area[2] + TRUSTED_MARGIN];
  const windows = (east - west >= 360 ? [0] : [-360, 0, 360])
    .map((turn): Box => [Math.max(-180, west + turn), south, Math.min(180, east + turn), north])
    .filter((box) => box[0] < box[2]);
  return primitivesOf(overlayShapes("Intersection", shape, collectionOf(windows.map(rectangle))));
}
