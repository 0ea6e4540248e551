import { edgeEvidence } from "./edge-evidence.ts";
import { findMeetingEdges } from "./edge-pairs.ts";
import { IntList } from "./int-list.ts";
import { BOUNDARY, EXTERIOR, INTERIOR, type Location, type Matrix, meeting, transpose, UNKNOWN } from "./matrix.ts";
import { OPAQUE } from "./outline.ts";
import type { Shape } from "./shape.ts";
import { evidenceOfRing, hasVertexIn, vertexEvidence } from "./vertex-evidence.ts";

/*
 * The shortcuts gather the same evidence as GEOS's RelateNG, from the same vertices and contacts. So they need not
 * know whether a polygon is valid: they give RelateNG's answer either way, or none.
 */

const pairs = new IntList();

/** Whether two shapes whose boxes meet intersect, or undefined if GEOS must say. */
export function shortcutIntersects(a: Shape, b: Shape): boolean | undefined {
  if (a.dimension === OPAQUE || b.dimension === OPAQUE) return undefined;
  if (a.dimension === 0) return hasVertexIn(a, b);
  if (b.dimension === 0) return hasVertexIn(b, a);
  const large = a.vertexCount >= b.vertexCount ? a : b;
  const small = large === a ? b : a;
  if (small.hasStrayHole) return undefined;
  if (needsVertices(small, large) && hasVertexIn(small, large)) return true;
  if (large.isClearOf(small)) return false;
  if (large.hasStrayHole) return undefined;
  if (needsVertices(large, small) && hasVertexIn(large, small)) return true;
  findMeetingEdges(a, b, true, pairs);
  return pairs.length > 0;
}

/** Whether a shape can intersect the target although none of their edges meet. */
function needsVertices(shape: Shape, target: Shape): boolean {
  return target.dimension === 2 || shape.hasCollapsedRing;
}

/** The matrix of two shapes, or `UNKNOWN` if GEOS must say. It may be left incomplete once it has a bit of `enough`. */
export function shortcutMatrix(a: Shape, b: Shape, enough: Matrix): Matrix {
  if (a.dimension === OPAQUE || b.dimension === OPAQUE) return UNKNOWN;
  let matrix = dimensionEvidence(a.dimension, b.dimension);
  if (a.dimension === 0 || b.dimension === 0) return matrix | vertexEvidence(a, b) | transpose(vertexEvidence(b, a));
  if (b.dimension === 2 && isAwayFromEdges(a, b)) return matrix | evidenceAwayFromEdges(a, b);
  if (a.dimension === 2 && isAwayFromEdges(b, a)) return matrix | transpose(evidenceAwayFromEdges(b, a));
  if (a.hasStrayHole || b.hasStrayHole) return UNKNOWN;
  matrix |= vertexEvidence(a, b) | transpose(vertexEvidence(b, a));
  return (matrix & enough) !== 0 || !a.boxMeets(b) ? matrix : matrix | edgeEvidence(a, b);
}

/** The matrix of a point, first, and an area. */
export function pointAreaMatrix(location: Location): Matrix {
  return dimensionEvidence(0, 2) | meeting(INTERIOR, location, 0);
}

/** A geometry cannot cover one of a higher dimension. */
function dimensionEvidence(a: number, b: number): Matrix {
  if (a > b) return transpose(dimensionEvidence(b, a));
  const interior = a < b ? meeting(EXTERIOR, INTERIOR, b) : 0;
  const boundary = a + 1 < b ? meeting(EXTERIOR, BOUNDARY, 1) : 0;
  return meeting(EXTERIOR, EXTERIOR, 2) | interior | boundary;
}

function isAwayFromEdges(shape: Shape, area: Shape): boolean {
  return !shape.hasStrayHole && shape.boxMeets(area) && area.isClearOf(shape);
}

/** No ring of the area is near the shape, so none of them needs locating. */
function evidenceAwayFromEdges(shape: Shape, area: Shape): Matrix {
  return vertexEvidence(shape, area) | transpose(evidenceOfRing(EXTERIOR, shape));
}
