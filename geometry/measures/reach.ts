import { type Box, EMPTY_BOX, RADIANS, UNBOUNDED_BOX } from "../geometry.ts";
import { LEAST_RADIUS } from "./ellipsoid.ts";
import { linearUnitOf } from "./units.ts";

/** Room for rounding, and for the 0.1% by which a geodesic buffer may be too wide. */
const SAFETY = 1.002;
const ROUNDING = 1e-9;
/** Data in the Pacific often runs on past the antimeridian instead of jumping. */
const FURTHEST_LONGITUDE = 200;

/**
 * Boxes in CRS84, two near the antimeridian, that between them meet the index box of everything within `distance` of
 * a geometry whose index box is `box`. Distances are measured in CRS84, so the geometry's own CRS plays no part.
 */
export function reachOf(box: Readonly<Box>, distance: number, unitIri: string, _crs?: string): Box[] {
  const { kind, size } = linearUnitOf(unitIri);
  if (box[0] === EMPTY_BOX[0] || Number.isNaN(distance)) return [];
  const radius = Math.max(0, distance) * size * SAFETY;
  if (radius > UNBOUNDED_BOX[2] || box[0] === UNBOUNDED_BOX[0]) return [[...UNBOUNDED_BOX]];
  if (kind === "angle") return [grown(box, radius + ROUNDING, radius + ROUNDING)];

  const angle = radius / LEAST_RADIUS;
  const furthest = Math.max(-box[1], box[3]) * RADIANS;
  const reachesPole = furthest + angle >= Math.PI / 2;
  const eastward = reachesPole ? 360 : Math.asin(Math.sin(angle) / Math.cos(furthest)) / RADIANS;
  const [west, south, east, north] = grown(box, eastward + ROUNDING, angle / RADIANS + ROUNDING);
  if (east - west >= 360) return [[Math.min(west, -360), south, Math.max(east, 360), north]];
  const boxes: Box[] = [[west, south, east, north]];
  if (east - 360 >= -FURTHEST_LONGITUDE) boxes.push([west - 360, south, east - 360, north]);
  if (west + 360 <= FURTHEST_LONGITUDE) boxes.push([west + 360, south, east + 360, north]);
  return boxes;
}

function grown(box: Readonly<Box>, x: number, y: number): Box {
  return [box[0] - x, box[1] - y, box[2] + x, box[3] + y];
}
