import { findMeetingEdges } from "./edge-pairs.ts";
import { IntList } from "./int-list.ts";
import { EXTERIOR } from "./matrix.ts";
import type { Shape } from "./shape.ts";
import { newWindow, setWindow } from "./window.ts";

const ownEdges = new IntList();
const otherEdges = new IntList();
const window = newWindow();

/**
 * The distance between two shapes on a plane whose x is multiplied by `xScale`, as far as it matters: any value up to
 * `near` if it is that small, and any above `far` if it is that large.
 */
export function planarGap(small: Shape, large: Shape, xScale: number, near: number, far: number): number {
  if (small.boxMeets(large)) {
    if (holdsVertex(large, small) || holdsVertex(small, large)) return 0;
    if (small.dimension > 0 && large.dimension > 0) {
      findMeetingEdges(small, large, true, ownEdges);
      if (ownEdges.length > 0) return 0;
    }
  }
  const p = small.xy;
  const q = large.xy;
  const farX = far / xScale;
  small.edgesIn(setWindow(window, large.xmin - farX, large.ymin - far, large.xmax + farX, large.ymax + far), ownEdges);
  let least = Infinity;
  for (let m = 0; m < ownEdges.length; m++) {
    const i = 2 * ownEdges.items[m];
    window[0] = Math.min(p[i], p[i + 2]) - farX;
    window[1] = Math.min(p[i + 1], p[i + 3]) - far;
    window[2] = Math.max(p[i], p[i + 2]) + farX;
    window[3] = Math.max(p[i + 1], p[i + 3]) + far;
    large.edgesIn(window, otherEdges);
    for (let n = 0; n < otherEdges.length; n++) {
      const j = 2 * otherEdges.items[n];
      least = Math.min(least, squaredGap(q, j, p, i, xScale));
      if (small.dimension > 0) {
        least = Math.min(least, squaredGap(q, j, p, i + 2, xScale));
        least = Math.min(least, squaredGap(p, i, q, j, xScale), squaredGap(p, i, q, j + 2, xScale));
      }
      if (Math.sqrt(least) <= near) return Math.sqrt(least);
    }
  }
  return Math.sqrt(least);
}

/** From the edge at `i` of `p` to the vertex at `j` of `q`. */
function squaredGap(p: Float64Array, i: number, q: Float64Array, j: number, xScale: number): number {
  const dx = (p[i + 2] - p[i]) * xScale;
  const dy = p[i + 3] - p[i + 1];
  const x = (q[j] - p[i]) * xScale;
  const y = q[j + 1] - p[i + 1];
  const along = x * dx + y * dy;
  const share = along <= 0 ? 0 : Math.min(1, along / (dx * dx + dy * dy));
  const offX = x - share * dx;
  const offY = y - share * dy;
  return offX * offX + offY * offY;
}

/** Whether the first vertex of a path of `shape` is in the area. */
function holdsVertex(area: Shape, { xy, pathStart, pathCount }: Shape): boolean {
  if (area.dimension !== 2) return false;
  for (let path = 0; path < pathCount; path++) {
    const x = xy[2 * pathStart[path]];
    const y = xy[2 * pathStart[path] + 1];
    if (x < area.xmin || x > area.xmax || y < area.ymin || y > area.ymax) continue;
    if (area.locate(x, y) !== EXTERIOR) return true;
  }
  return false;
}
