import { IntList } from "./int-list.ts";
import { sideOf } from "./orientation.ts";
import type { Shape } from "./shape.ts";

/** Up to this many edges are compared with all of the other shape's nearby edges; more look theirs up one by one. */
const MAX_UNINDEXED_EDGES = 12;

const edgesOfSmall = new IntList();
const edgesOfLarge = new IntList();

/**
 * Replaces the contents of `pairs` by the edges of `a` and of `b`, alternating, that have a point in common.
 * With `firstOnly` it stops at one pair.
 */
export function findMeetingEdges(a: Shape, b: Shape, firstOnly: boolean, pairs: IntList): void {
  const small = a.vertexCount <= b.vertexCount ? a : b;
  const large = small === a ? b : a;
  const p = small.xy;
  const q = large.xy;
  pairs.length = 0;
  small.edgesIn(large.xmin, large.ymin, large.xmax, large.ymax, edgesOfSmall);
  if (edgesOfSmall.length === 0) return;
  const isOneLookUp = edgesOfSmall.length <= MAX_UNINDEXED_EDGES || large.vertexCount <= 2 * MAX_UNINDEXED_EDGES;
  if (isOneLookUp) large.edgesIn(small.xmin, small.ymin, small.xmax, small.ymax, edgesOfLarge);
  for (let m = 0; m < edgesOfSmall.length; m++) {
    const edge = edgesOfSmall.items[m];
    const i = 2 * edge;
    const xmin = Math.min(p[i], p[i + 2]);
    const xmax = Math.max(p[i], p[i + 2]);
    const ymin = Math.min(p[i + 1], p[i + 3]);
    const ymax = Math.max(p[i + 1], p[i + 3]);
    if (!isOneLookUp) large.edgesIn(xmin, ymin, xmax, ymax, edgesOfLarge);
    for (let n = 0; n < edgesOfLarge.length; n++) {
      const other = edgesOfLarge.items[n];
      const j = 2 * other;
      if ((q[j] < xmin && q[j + 2] < xmin) || (q[j] > xmax && q[j + 2] > xmax)) continue;
      if ((q[j + 1] < ymin && q[j + 3] < ymin) || (q[j + 1] > ymax && q[j + 3] > ymax)) continue;
      if (!straddles(p, i, q, j) || !straddles(q, j, p, i) || isCollapsed(p, i) || isCollapsed(q, j)) continue;
      pairs.push(small === a ? edge : other);
      pairs.push(small === a ? other : edge);
      if (firstOnly) return;
    }
  }
}

/** The side of the edge at `i` of `p` on which the vertex at `j` of `q` lies. */
export function sideOfEdge(p: Float64Array, i: number, q: Float64Array, j: number): number {
  return sideOf(p[i], p[i + 1], p[i + 2], p[i + 3], q[j], q[j + 1]);
}

/** Whether the edge of `q` touches or crosses the line through the edge of `p`. */
function straddles(p: Float64Array, i: number, q: Float64Array, j: number): boolean {
  return sideOfEdge(p, i, q, j) * sideOfEdge(p, i, q, j + 2) <= 0;
}

/** A ring that is a single point has no edge for GEOS, only a vertex. */
function isCollapsed(xy: Float64Array, at: number): boolean {
  return xy[at] === xy[at + 2] && xy[at + 1] === xy[at + 3];
}
