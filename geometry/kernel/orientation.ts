import { orient2d } from "robust-predicates";
import type { Outline } from "./outline.ts";

/** A determinant larger than this share of its terms has the right sign despite rounding. */
const ERROR_BOUND = 4 * Number.EPSILON;

/** Exactly 1 if c lies to the left of the line from a to b, -1 if to the right, and 0 if on it. */
export function sideOf(ax: number, ay: number, bx: number, by: number, cx: number, cy: number): number {
  const left = (ax - cx) * (by - cy);
  const right = (ay - cy) * (bx - cx);
  const bound = ERROR_BOUND * Math.abs(left + right);
  const side = +(left - right > bound) - +(right - left > bound);
  return side !== 0 || bound === 0 ? side : exactSideOf(ax, ay, bx, by, cx, cy);
}

/** The side of the edge at `i` of `p` on which the vertex at `j` of `q` lies. */
export function sideOfEdge(p: Float64Array, i: number, q: Float64Array, j: number): number {
  return sideOf(p[i], p[i + 1], p[i + 2], p[i + 3], q[j], q[j + 1]);
}

function exactSideOf(ax: number, ay: number, bx: number, by: number, cx: number, cy: number): number {
  const clockwise = orient2d(ax, ay, bx, by, cx, cy);
  return clockwise < 0 ? 1 : clockwise > 0 ? -1 : 0;
}

/**
 * Whether a ring runs counter-clockwise at its top. That is its direction if it is simple; for one that crosses
 * itself, the last highest point that is reached from below decides, as it does in GEOS.
 */
export function isCounterClockwise({ xy, pathStart }: Outline, ring: number): boolean {
  const first = 2 * pathStart[ring];
  const last = 2 * pathStart[ring + 1] - 2;
  let top = first;
  for (let at = first + 2; at <= last; at += 2) {
    if (xy[at + 1] > xy[at - 1] && xy[at + 1] >= xy[top + 1]) top = at;
  }
  if (top === first) return false;
  const after = (at: number): number => (at === last ? first + 2 : at + 2);
  let topEnd = top;
  while (xy[after(topEnd) + 1] === xy[top + 1]) topEnd = after(topEnd);
  if (xy[topEnd] !== xy[top]) return xy[topEnd] < xy[top];
  const below = after(topEnd);
  return sideOf(xy[top - 2], xy[top - 1], xy[top], xy[top + 1], xy[below], xy[below + 1]) > 0;
}
