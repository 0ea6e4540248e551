import { sameCoordinates } from "../crs/registry.ts";
import { CRS84, RADIANS } from "../geometry.ts";
import { distanceIn } from "../measures/distance.ts";
import { LEAST_RADIUS } from "../measures/ellipsoid.ts";
import { linearUnitOf } from "../measures/units.ts";
import { OPAQUE } from "./outline.ts";
import { planarGap } from "./planar-gap.ts";
import type { Judge } from "./refiner.ts";
import type { Shape } from "./shape.ts";
import { shortcutIntersects } from "./shortcuts.ts";

/** Holds where `distanceIn(left, right, unit)` is below the limit, or, if inclusive, equal to it. */
export interface DistanceTest {
  kind: "distance";
  limit: number;
  unit: string;
  inclusive: boolean;
}

/** The greatest radius of curvature of WGS 84, rounded up: no radian of arc is longer. */
const GREATEST_RADIUS = 6_399_594;
/** In degrees, and as a share of the limit. */
const ROUNDING = 1e-9;
/** Longer edges, and places nearer the poles, are too far from flat for the bounds. */
const MAX_EDGE_DEGREES = 10;
const MAX_LATITUDE = 85;

/** Settles the pairs that are clearly nearer or further than the limit, and measures only the rest. */
export function distanceJudge({ limit, unit, inclusive }: DistanceTest): Judge {
  const { kind, size } = linearUnitOf(unit);
  const isGeodesic = kind === "length";
  // In degrees of arc: a gap up to `near` certainly passes, and one above `far` certainly fails.
  const near = ((limit * size) / (isGeodesic ? GREATEST_RADIUS * RADIANS : 1)) * (1 - ROUNDING) - ROUNDING;
  const far = ((limit * size) / (isGeodesic ? LEAST_RADIUS * RADIANS : 1)) * (1 + ROUNDING) + ROUNDING;
  const bound = isGeodesic ? isNearOnEarth : isNearOnMap;
  const measure = (a: Shape, b: Shape): boolean => {
    const distance = distanceIn(a.geometry, b.geometry, unit);
    return inclusive ? distance <= limit : distance < limit;
  };
  return {
    ofPair(a, b) {
      if (!canBound(a) || !canBound(b)) return +measure(a, b);
      return +((a.vertexCount <= b.vertexCount ? bound(a, b, near, far) : bound(b, a, near, far)) ?? measure(a, b));
    },
  };
}

function canBound(shape: Shape): boolean {
  const isOnEarth = shape.ymin >= -90 && shape.ymax <= 90 && shape.xmin >= -180 && shape.xmax <= 180;
  return shape.dimension !== OPAQUE && !shape.hasStrayHole && isOnEarth && sameCoordinates(shape.crs, CRS84);
}

function verdictOf(gap: number, near: number, far: number): boolean | undefined {
  if (gap <= near) return true;
  return gap > far ? false : undefined;
}

function isNearOnMap(small: Shape, large: Shape, near: number, far: number): boolean | undefined {
  return verdictOf(planarGap(small, large, 1, near, far), near, far);
}

/** Flattens the Earth around the small shape, and allows for what that distorts. */
function isNearOnEarth(small: Shape, large: Shape, near: number, far: number): boolean | undefined {
  if (isPoint(small) && isPoint(large)) return verdictOf(arcBetweenPoints(small.xy, large.xy), near, far);
  const sag = sagOf(small) + sagOf(large);
  const outer = far + sag;
  const highest = Math.max(-small.ymin, small.ymax) + outer;
  if (!(highest <= MAX_LATITUDE)) return undefined;
  const xScale = Math.cos(highest * RADIANS);
  if (Math.max(small.xmax - large.xmin, large.xmax - small.xmin) + outer / xScale >= 360) return undefined;
  const lowest = Math.max(0, Math.max(small.ymin, -small.ymax) - outer);
  const inner = ((near - sag) * xScale) / Math.cos(lowest * RADIANS);
  const gap = planarGap(small, large, xScale, inner, outer);
  // What intersects on the map is at no distance on the Earth either, however its edges sag.
  return gap === 0 && inner < 0 && near >= 0 && intersects(small, large) ? true : verdictOf(gap, inner, outer);
}

function intersects(a: Shape, b: Shape): boolean {
  return a.boxMeets(b) && !a.hasCollapsedRing && !b.hasCollapsedRing && shortcutIntersects(a, b) === true;
}

function isPoint(shape: Shape): boolean {
  return shape.dimension === 0 && shape.pathCount === 1;
}

/** In degrees, by the haversine formula. It is imprecise near the antipode, by far less than the radii differ. */
function arcBetweenPoints(p: Float64Array, q: Float64Array): number {
  const northward = Math.sin(((q[1] - p[1]) * RADIANS) / 2);
  const eastward = Math.sin(((q[0] - p[0]) * RADIANS) / 2);
  const haversine = northward * northward + Math.cos(p[1] * RADIANS) * Math.cos(q[1] * RADIANS) * eastward * eastward;
  return (2 * Math.asin(Math.sqrt(haversine))) / RADIANS;
}

/**
 * In degrees of arc, an upper bound on how far any edge's great circle strays from its straight line on the map. To second
 * order, in radians, that is at most dx²/16 northward and dx·dy/4 eastward; twice as much covers the higher orders.
 */
function sagOf(shape: Shape): number {
  if (shape.sag >= 0) return shape.sag;
  const { xy, pathOf } = shape;
  let sag = 0;
  for (let edge = 0; edge < shape.vertexCount - 1; edge++) {
    if (pathOf[edge] !== pathOf[edge + 1]) continue;
    const dx = Math.abs(xy[2 * edge + 2] - xy[2 * edge]);
    const dy = Math.abs(xy[2 * edge + 3] - xy[2 * edge + 1]);
    sag = Math.max(sag, dx + dy > MAX_EDGE_DEGREES ? Infinity : dx * (dx / 8 + dy / 2) * RADIANS);
  }
  shape.sag = sag;
  return sag;
}
