import { WORLD } from "../crs/registry.ts";
import { type Box, EMPTY_BOX, RADIANS, UNBOUNDED_BOX } from "../geometry.ts";
import { LEAST_RADIUS } from "./ellipsoid.ts";
import { linearUnitOf } from "./units.ts";

/** Room for rounding, and for the 0.1% by which a geodesic buffer may be too wide. */
const SAFETY = 1.002;
const ROUNDING = 1e-9;
/** Longitudes may run from 0 to 360, or on past the antimeridian. Any more turns away than this are simply in reach. */
const MOST_TURNS = 2;

/**
 * Boxes in CRS84 that between them meet the index box of everything in `among` that is within `distance` of a geometry
 * whose index box is `box`. Distances are measured in CRS84, so the geometry's own CRS plays no part.
 */
export function reachOf(box: Readonly<Box>, distance: number, unitIri: string, among = WORLD): Box[] {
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
  const band = (from: number, to: number): Box => [from, south, to, north];
  if (east - west >= 360) return [band(UNBOUNDED_BOX[0], UNBOUNDED_BOX[2])];
  const boxes = [band(west, east)];
  for (let turns = 1; turns <= MOST_TURNS + 1; turns++) {
    const [shift, isLast] = [360 * turns, turns > MOST_TURNS];
    if (east - shift >= among[0]) boxes.push(band(isLast ? among[0] : west - shift, east - shift));
    if (west + shift <= among[2]) boxes.push(band(west + shift, isLast ? among[2] : east + shift));
  }
  return boxes;
}

function grown(box: Readonly<Box>, x: number, y: number): Box {
  return [box[0] - x, box[1] - y, box[2] + x, box[3] + y];
}
