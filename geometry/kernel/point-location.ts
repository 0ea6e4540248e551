import type { EdgeBands } from "./edge-bands.ts";
import { BOUNDARY, EXTERIOR, INTERIOR, type Location } from "./matrix.ts";
import { sideOf } from "./orientation.ts";
import type { Outline } from "./outline.ts";

/** Exactly where a point within the outline's box lies. Without bands, every edge is examined. */
export function locatePoint(outline: Outline, bands: EdgeBands | undefined, x: number, y: number): Location {
  const band = bands ? bands.bandOf(y) : 0;
  const from = bands ? bands.starts[band] : 0;
  const to = bands ? bands.starts[band + 1] : outline.vertexCount - 1;
  return outline.dimension === 2
    ? locateInArea(outline, bands?.edges, from, to, x, y)
    : locateOnPaths(outline, bands?.edges, from, to, x, y);
}

/**
 * Casts a ray to the east and judges ring by ring, as GEOS does: the first polygon that holds the point decides,
 * and within it the first hole that does. So parts and holes that overlap do not cancel out.
 */
function locateInArea(
  { xy, pathOf, shellOf }: Outline,
  edges: Int32Array | undefined,
  from: number,
  to: number,
  x: number,
  y: number,
): Location {
  let ring = -1;
  let inRing: Location = EXTERIOR;
  let enclosingShell = -1;
  // One more turn than there are edges closes the last ring.
  for (let i = from; i <= to; i++) {
    let path = -1;
    let isOnEdge = false;
    if (i < to) {
      const edge = edges ? edges[i] : i;
      const ay = xy[2 * edge + 1];
      const by = xy[2 * edge + 3];
      if ((ay > y && by > y) || (ay < y && by < y)) continue;
      const ax = xy[2 * edge];
      const bx = xy[2 * edge + 2];
      if (ax < x && bx < x) continue;
      path = pathOf[edge];
      if (path !== pathOf[edge + 1]) continue;
      if (ax > x && bx > x) {
        if (ay > y === by > y) continue;
      } else {
        const side = sideOf(ax, ay, bx, by, x, y);
        isOnEdge = side === 0;
        if (!isOnEdge && (ay > y === by > y || side > 0 !== by > ay)) continue;
      }
    }
    if (path !== ring) {
      if (inRing !== EXTERIOR) {
        const isShell = shellOf[ring] === ring;
        if (isShell && enclosingShell >= 0) return INTERIOR;
        if (isShell || shellOf[ring] === enclosingShell) {
          if (inRing === BOUNDARY) return BOUNDARY;
          enclosingShell = isShell ? ring : -1;
        }
      }
      ring = path;
      inRing = EXTERIOR;
    }
    if (isOnEdge) inRing = BOUNDARY;
    else if (inRing !== BOUNDARY) inRing = inRing === EXTERIOR ? INTERIOR : EXTERIOR;
  }
  return enclosingShell >= 0 ? INTERIOR : EXTERIOR;
}

/** The boundary of lines is where an odd number of them end. A point counts as ending twice. */
function locateOnPaths(
  { xy, pathOf, pathStart }: Outline,
  edges: Int32Array | undefined,
  from: number,
  to: number,
  x: number,
  y: number,
): Location {
  let isOnEdge = false;
  let ends = 0;
  for (let i = from; i < to; i++) {
    const edge = edges ? edges[i] : i;
    const ax = xy[2 * edge];
    const ay = xy[2 * edge + 1];
    const bx = xy[2 * edge + 2];
    const by = xy[2 * edge + 3];
    if ((ay > y && by > y) || (ay < y && by < y) || (ax > x && bx > x) || (ax < x && bx < x)) continue;
    const path = pathOf[edge];
    if (path !== pathOf[edge + 1] || sideOf(ax, ay, bx, by, x, y) !== 0) continue;
    isOnEdge = true;
    if (edge === pathStart[path] && ax === x && ay === y) ends++;
    if (edge + 2 === pathStart[path + 1] && bx === x && by === y) ends++;
  }
  if (!isOnEdge) return EXTERIOR;
  return ends % 2 === 1 ? BOUNDARY : INTERIOR;
}
