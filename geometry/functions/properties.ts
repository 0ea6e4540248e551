import { EPSG_PREFIX, OGC_SYSTEMS } from "../crs/crs-names.ts";
import { type Box, type Geometry, GeometryError } from "../geometry.ts";
import { geos } from "../geos.ts";
import { COLLECTION, MULTI, pathsOf, type Shape } from "../shape.ts";
import { decodeWkb, hasZ, layoutOf } from "../wkb.ts";
import { envelopeOf } from "../wkb-survey.ts";

/** 0 for points, 1 for lines, 2 for polygons, and the greatest of its members' for a collection. */
export function dimensionOf({ type, parts }: Shape): number {
  return type === COLLECTION ? parts.reduce((most, part) => Math.max(most, dimensionOf(part)), 0) : (type - 1) % MULTI;
}

export function isSimple({ wkb }: Geometry): boolean {
  return geos().using(wkb, (geometry) => geos().isSimple(geometry));
}

export function epsgCodeOf({ crs }: Geometry): number {
  return OGC_SYSTEMS.get(crs) ?? Number(crs.slice(EPSG_PREFIX.length));
}

export function boundsOf({ wkb }: Geometry): Box {
  const box = envelopeOf(wkb);
  if (!box) throw new GeometryError("operation", "An empty geometry has no bounds");
  return box;
}

export function extremeZ({ wkb }: Geometry, choose: (a: number, b: number) => number): number {
  const positions = hasZ(layoutOf(wkb)) ? pathsOf(decodeWkb(wkb)).flat() : [];
  if (positions.length === 0) throw new GeometryError("operation", "The geometry has no Z coordinates");
  return positions.reduce((extreme, position) => choose(extreme, position[2]), positions[0][2]);
}
