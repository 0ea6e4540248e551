import { transformEdges, transformGeometry } from "../crs/transform.ts";
import { type Box, cachedByGeometry, type Geometry, GeometryError } from "../geometry.ts";
import { geos } from "../geos.ts";
import { relationRule } from "../kernel/relations.ts";
import { pairTester } from "../kernel/scalar-pairs.ts";
import { construct, type OverlayOperation, overlay, repair, usingBoth } from "../overlay.ts";
import {
  COLLECTION,
  collection,
  gather,
  LINE_STRING,
  POINT,
  POLYGON,
  primitive,
  primitivesOf,
  rectangle,
  type Shape,
} from "../shape.ts";
import { decodeWkb, encodeWkb, layoutOf, typeOf } from "../wkb.ts";
import { envelopeOf } from "../wkb-survey.ts";

const CIRCLE_EDGES = 64;

/** A result takes the CRS and the datatype of the first argument. */
export function like({ crs, datatype }: Geometry, wkb: Uint8Array): Geometry {
  return { wkb, crs, datatype };
}

const repaired = cachedByGeometry((geometry) => repair(geometry.wkb));
const repairedByCrs = cachedByGeometry(() => new Map<string, Uint8Array>());

const holds = pairTester();

export function overlayOf(operation: OverlayOperation, a: Geometry, b: Geometry): Geometry {
  return like(a, overlay(operation, repaired(a), a.crs === b.crs ? repaired(b) : secondOperand(operation, a, b)));
}

function secondOperand(operation: OverlayOperation, a: Geometry, b: Geometry): Uint8Array {
  // An intersection or a difference needs only the part of the second geometry that is near the first.
  const partial = operation === "Intersection" || operation === "Difference";
  try {
    return repairedIn(b, a.crs, partial);
  } catch (error) {
    const isOutOfRange = error instanceof GeometryError && error.problem === "range";
    if (!partial || !isOutOfRange || holds(a, b, relationRule("sfIntersects"))) throw error;
    return encodeWkb(primitive(POLYGON, []));
  }
}

function repairedIn(geometry: Geometry, crs: string, partial: boolean): Uint8Array {
  const forms = repairedByCrs(geometry);
  const key = `${partial} ${crs}`;
  const wkb = forms.get(key) ?? repair((partial ? transformGeometry : transformEdges)(geometry, crs).wkb);
  forms.set(key, wkb);
  return wkb;
}

export function convexHull(geometry: Geometry): Geometry {
  return like(geometry, construct("ConvexHull", geometry.wkb));
}

export function centroid(geometry: Geometry): Geometry {
  return like(geometry, construct("GetCentroid", geometry.wkb));
}

/** GEOS has no boundary for a collection, so that is the boundaries of its members. */
export function boundary(geometry: Geometry): Geometry {
  if (typeOf(geometry.wkb) !== COLLECTION) return like(geometry, construct("Boundary", geometry.wkb));
  const members = decodeWkb(geometry.wkb).parts.map((part) => boundary(like(geometry, encodeWkb(part))));
  return like(geometry, encodeWkb(gather(members.flatMap(({ wkb }) => primitivesOf(decodeWkb(wkb))))));
}

/** A point or a line where the box has no area, since a flat polygon would be invalid. */
export function envelope(geometry: Geometry): Geometry {
  const box = envelopeOf(geometry.wkb);
  return like(geometry, encodeWkb(box ? shapeOfBox(box) : primitive(POLYGON, [])));
}

function shapeOfBox(box: Box): Shape {
  const [low, high] = [box.slice(0, 2), box.slice(2)];
  if (low[0] < high[0] && low[1] < high[1]) return rectangle(box);
  return low[0] === high[0] && low[1] === high[1] ? primitive(POINT, [[low]]) : primitive(LINE_STRING, [[low, high]]);
}

/** The polygon's edges lie just outside the smallest circle, so that it contains the geometry. */
export function boundingCircle(geometry: Geometry): Geometry {
  if (!envelopeOf(geometry.wkb)) return like(geometry, encodeWkb(primitive(POLYGON, [])));
  const { centre, radius } = geos().using(geometry.wkb, (pointer) => geos().boundingCircle(pointer));
  if (radius === 0) return like(geometry, centre);
  const outerRadius = (radius / Math.cos(Math.PI / CIRCLE_EDGES)) * (1 + 1e-6);
  return like(geometry, construct("Buffer", centre, outerRadius, CIRCLE_EDGES / 4));
}

/** `target` runs from 0, the tightest hull, to 1, the convex one. Above 1 it is read as a percentage. */
export function concaveHull(geometry: Geometry, target = 0.5): Geometry {
  if (!(target >= 0 && target <= 100)) {
    throw new GeometryError("operation", `A concave hull's target must be from 0 to 1, or a percentage, not ${target}`);
  }
  // GEOS looks only at vertices, so a hull that cuts through an edge is loosened until it does not.
  for (let ratio = target > 1 ? target / 100 : target; ratio < 1; ratio += 0.1) {
    const hull = construct("ConcaveHull", geometry.wkb, ratio, 0);
    if (usingBoth(hull, repaired(geometry), (a, b) => geos().covers(a, b))) return like(geometry, hull);
  }
  return convexHull(geometry);
}

/** A geometry that is not a collection is its own only member. */
export function membersOf({ wkb }: Geometry): Shape[] {
  const shape = decodeWkb(wkb);
  return shape.type > POLYGON ? shape.parts : primitivesOf(shape);
}

export function geometryN(geometry: Geometry, n: number): Geometry {
  const members = membersOf(geometry);
  const member = members[n - 1];
  if (!member) throw new GeometryError("operation", `A geometry of ${members.length} members has no member ${n}`);
  return like(geometry, encodeWkb(member, layoutOf(geometry.wkb)));
}

/** All the geometries as one flat collection, in the CRS of the first. */
export function collect(geometries: Geometry[]): Geometry {
  const [first] = geometries;
  const parts = geometries.flatMap((geometry) => primitivesOf(decodeWkb(transformEdges(geometry, first.crs).wkb)));
  return like(first, encodeWkb(collection(COLLECTION, parts)));
}

export function dissolve(geometry: Geometry): Geometry {
  return like(geometry, construct("UnaryUnion", repair(geometry.wkb)));
}
