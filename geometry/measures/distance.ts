import { indexBox } from "../crs/index-box.ts";
import { crsDefinition } from "../crs/registry.ts";
import { transformEdges } from "../crs/transform.ts";
import { CRS84, cachedByGeometry, type Geometry, GeometryError } from "../geometry.ts";
import { geos } from "../geos.ts";
import { relationRule } from "../kernel/relations.ts";
import { pairTester } from "../kernel/scalar-pairs.ts";
import { preparedForm } from "../prepared-cache.ts";
import { gather, LINE_STRING, POINT, pathsOf, primitive } from "../shape.ts";
import { decodeWkb, encodeWkb, HEADER_BYTES, typeOf } from "../wkb.ts";
import { envelopeOf } from "../wkb-survey.ts";
import { type ArcTree, buildArcTree, nearestPair, treeContains } from "./arc-tree.ts";
import { positionOf } from "./arcs.ts";
import { distanceBetween, geodesicDistance, shapeOnEarth } from "./ellipsoid.ts";
import { linearUnitOf } from "./units.ts";

const arcTreeOf = cachedByGeometry((geometry) => {
  requireFilled(geometry);
  return buildArcTree(shapeOnEarth(geometry));
});
const indexBoxOf = cachedByGeometry(indexBox);
const inDegrees = cachedByGeometry((geometry) => {
  requireFilled(geometry);
  return transformEdges(geometry, CRS84);
});

/** Just the edges and points. GEOS would skip a path of no length, and is not consistent about an invalid area's inside. */
const outlineOf = cachedByGeometry((geometry): Geometry => {
  if (typeOf(geometry.wkb) === POINT) return geometry;
  const parts = pathsOf(decodeWkb(geometry.wkb)).map((path) =>
    path.every(([x, y]) => x === path[0][0] && y === path[0][1])
      ? primitive(POINT, [[path[0]]])
      : primitive(LINE_STRING, [path]),
  );
  return { ...geometry, wkb: encodeWkb(gather(parts)) };
});

const holds = pairTester();
const INTERSECTS = relationRule("sfIntersects");

/** The shortest distance in a unit: geodesic for a length, and planar in CRS84 for an angle. */
export function distanceIn(a: Geometry, b: Geometry, unitIri: string): number {
  const { kind, size } = linearUnitOf(unitIri);
  return (kind === "length" ? distanceInMetres(a, b) : distanceInDegrees(a, b)) / size;
}

/**
 * The shortest distance on WGS 84, with edges as great circles, and zero if the geometries intersect in the plane.
 * As in PostGIS, the nearest points are found on a sphere, and the ellipsoid gives the distance between them.
 */
export function distanceInMetres(a: Geometry, b: Geometry): number {
  if (isPointInDegrees(a) && isPointInDegrees(b)) {
    const latA = ordinateOf(a, 1);
    const latB = ordinateOf(b, 1);
    if (Math.abs(latA) <= 90 && Math.abs(latB) <= 90) {
      return geodesicDistance(ordinateOf(a, 0), latA, ordinateOf(b, 0), latB);
    }
  }
  const [treeA, treeB] = [arcTreeOf(a), arcTreeOf(b)];
  if (boxesMeet(a, b) && (holdsPartOf(treeA, treeB) || holdsPartOf(treeB, treeA) || intersectInPlane(a, b))) return 0;
  const nearest = nearestPair(treeA, treeB);
  return nearest.chord === 0 ? 0 : distanceBetween(positionOf(nearest.a), positionOf(nearest.b));
}

function distanceInDegrees(a: Geometry, b: Geometry): number {
  if (isPointInDegrees(a) && isPointInDegrees(b)) {
    const distance = Math.hypot(ordinateOf(a, 0) - ordinateOf(b, 0), ordinateOf(a, 1) - ordinateOf(b, 1));
    if (!Number.isNaN(distance)) return distance;
  }
  const [first, second] = [inDegrees(a), inDegrees(b)];
  if (holds(first, second, INTERSECTS)) return 0;
  const [large, small] = bySize(outlineOf(first), outlineOf(second));
  return geos().using(small.wkb, (other) => geos().measure("PreparedDistance", preparedForm(large), other));
}

function isPointInDegrees({ wkb, crs }: Geometry): boolean {
  return typeOf(wkb) === POINT && (crs === CRS84 || crsDefinition(crs).likeCrs84);
}

const ordinateBytes = new DataView(new ArrayBuffer(8));

/** Copying eight bytes is quicker than making a view of the point's buffer. */
function ordinateOf({ wkb }: Geometry, axis: number): number {
  for (let i = 0; i < 8; i++) ordinateBytes.setUint8(i, wkb[HEADER_BYTES + axis * 8 + i]);
  return ordinateBytes.getFloat64(0, true);
}

function requireFilled({ wkb }: Geometry): void {
  if (!envelopeOf(wkb)) throw new GeometryError("operation", "An empty geometry has no distance from anything");
}

/** Boxes that go beyond the antimeridian may meet on the Earth although they do not on the map. */
function boxesMeet(a: Geometry, b: Geometry): boolean {
  const [p, q] = [indexBoxOf(a), indexBoxOf(b)];
  const onMap = Math.min(p[0], q[0]) > -180 && Math.max(p[2], q[2]) < 180;
  return p[1] <= q[3] && q[1] <= p[3] && (!onMap || (p[0] <= q[2] && q[0] <= p[2]));
}

function holdsPartOf(outer: ArcTree, inner: ArcTree): boolean {
  return inner.anchors.some((anchor) => treeContains(outer, anchor));
}

function bySize(a: Geometry, b: Geometry): [Geometry, Geometry] {
  return a.wkb.length >= b.wkb.length ? [a, b] : [b, a];
}

function intersectInPlane(a: Geometry, b: Geometry): boolean {
  try {
    return holds(a, b, INTERSECTS);
  } catch (error) {
    // What the first geometry's CRS cannot represent still has a distance on the Earth.
    if (error instanceof GeometryError && error.problem === "range") return false;
    throw error;
  }
}
