import { BOUNDARY, EXTERIOR, INTERIOR, type Location, type Matrix, meeting, UNKNOWN } from "./matrix.ts";
import type { Shape } from "./shape.ts";

/**
 * What the locations in `target` of a few vertices of `shape` add to their matrix: its points, the ends of its lines,
 * or the first vertex of each ring. A path that meets no edge of the target lies wholly where that vertex does.
 */
export function vertexEvidence(shape: Shape, target: Shape): Matrix {
  if (shape.dimension === 1) return evidenceOfEnds(shape, target);
  if (shape.dimension === 2 && target.dimension === 0) return 0;
  const { xy, pathStart } = shape;
  let evidence = 0;
  for (let path = 0; path < shape.pathCount; path++) {
    const location = target.locate(xy[2 * pathStart[path]], xy[2 * pathStart[path] + 1]);
    evidence |= shape.dimension === 0 ? meeting(INTERIOR, location, 0) : evidenceOfRing(location, target);
  }
  return evidence;
}

/** Whether one of those vertices lies in or on `target`. */
export function hasVertexIn({ xy, pathStart, pathCount }: Shape, target: Shape): boolean {
  for (let path = 0; path < pathCount; path++) {
    if (target.locate(xy[2 * pathStart[path]], xy[2 * pathStart[path] + 1]) !== EXTERIOR) return true;
  }
  return false;
}

export function evidenceOfRing(location: Location, target: Shape): Matrix {
  if (location === EXTERIOR) return meeting(INTERIOR, EXTERIOR, 2) | meeting(BOUNDARY, EXTERIOR, 1);
  if (location === BOUNDARY || target.dimension === 1) return meeting(BOUNDARY, location, 0);
  return meeting(INTERIOR, INTERIOR, 2) | meeting(BOUNDARY, INTERIOR, 1) | meeting(EXTERIOR, INTERIOR, 2);
}

function evidenceOfEnds(lines: Shape, target: Shape): Matrix {
  const { xy, pathStart } = lines;
  let evidence = 0;
  let isPastOutsideJunction = false;
  let doubtful = 0;
  for (let line = 0; line < lines.pathCount; line++) {
    const mayBeSkipped = isPastOutsideJunction;
    for (let end = 0; end < 2; end++) {
      const at = 2 * (pathStart[line + end] - end);
      const own = lines.locateEnd(line, end);
      const location = target.locate(xy[at], xy[at + 1]);
      const found = meeting(own, location, 0) | evidenceNearEnd(location, target);
      if (location === EXTERIOR && own === INTERIOR) isPastOutsideJunction = true;
      if (mayBeSkipped && location === EXTERIOR && !isInEnvelope(target, xy[at], xy[at + 1])) doubtful |= found;
      else evidence |= found;
    }
  }
  // Once GEOS has seen one end outside the target, it skips the lines that lie beyond the target's box.
  return (doubtful & ~evidence) === 0 ? evidence : UNKNOWN;
}

function evidenceNearEnd(location: Location, target: Shape): Matrix {
  if (target.dimension === 1) return location === EXTERIOR ? meeting(INTERIOR, EXTERIOR, 1) : 0;
  if (target.dimension === 0 || location === BOUNDARY) return 0;
  return meeting(INTERIOR, location, 1) | meeting(EXTERIOR, location, 2);
}

/** Whether a point is certainly in the box that GEOS has for the shape. */
function isInEnvelope(shape: Shape, x: number, y: number): boolean {
  return !shape.hasStrayHole && x >= shape.xmin && x <= shape.xmax && y >= shape.ymin && y <= shape.ymax;
}
