import { IntList } from "./int-list.ts";
import { sideOfEdge } from "./orientation.ts";
import type { Shape } from "./shape.ts";
import { newWindow, setWindow, type Window } from "./window.ts";

/** Up to this many consecutive edges share one look-up in the other shape. */
const RUN_LENGTH = 12;

const edgesOfSmall = new IntList();
const edgesOfLarge = new IntList();
const window = newWindow();
/** xmin, ymin, xmax, ymax of each edge of the current run. */
const runBoxes = new Float64Array(4 * RUN_LENGTH);

/**
 * Replaces the contents of `pairs` by the edges of `a` and of `b`, alternating, that have a point in common.
 * With `firstOnly` it stops at one pair.
 */
export function findMeetingEdges(a: Shape, b: Shape, firstOnly: boolean, pairs: IntList): void {
  const small = a.vertexCount <= b.vertexCount ? a : b;
  const large = small === a ? b : a;
  pairs.length = 0;
  small.edgesIn(setWindow(window, large.xmin, large.ymin, large.xmax, large.ymax), edgesOfSmall);
  for (let first = 0, count = 0; first < edgesOfSmall.length; first += count) {
    count = measureRun(small, first, window);
    large.edgesIn(window, edgesOfLarge);
    for (let n = 0; n < edgesOfLarge.length; n++) {
      const other = edgesOfLarge.items[n];
      for (let near = runEdgesNear(large.xy, 2 * other, count); near !== 0; near &= near - 1) {
        const edge = edgesOfSmall.items[first + 31 - Math.clz32(near & -near)];
        if (!edgesMeet(small.xy, 2 * edge, large.xy, 2 * other)) continue;
        pairs.push(small === a ? edge : other);
        pairs.push(small === a ? other : edge);
        if (firstOnly) return;
      }
    }
  }
}

/** Takes the next run of listed edges: stores their boxes, sets `around` to their extent and returns their number. */
function measureRun({ xy, vertexCount }: Shape, first: number, around: Window): number {
  const { items, length } = edgesOfSmall;
  setWindow(around, Infinity, Infinity, -Infinity, -Infinity);
  let count = 0;
  do {
    const at = 2 * items[first + count];
    for (let axis = 0; axis < 2; axis++) {
      const isDescending = +(xy[at + axis] > xy[at + axis + 2]);
      const least = xy[at + axis + 2 * isDescending];
      const greatest = xy[at + axis + 2 - 2 * isDescending];
      runBoxes[4 * count + axis] = least;
      runBoxes[4 * count + axis + 2] = greatest;
      if (least < around[axis]) around[axis] = least;
      if (greatest > around[axis + 2]) around[axis + 2] = greatest;
    }
    count++;
    // After a gap, the edges of a large shape may be far away.
  } while (
    count < RUN_LENGTH &&
    first + count < length &&
    (vertexCount <= 2 * RUN_LENGTH || items[first + count] === items[first] + count)
  );
  return count;
}

/** A bit for each edge of the run whose box meets that of the given edge, found without unpredictable branches. */
function runEdgesNear(xy: Float64Array, at: number, count: number): number {
  const runsWest = 2 * +(xy[at] > xy[at + 2]);
  const runsSouth = 2 * +(xy[at + 1] > xy[at + 3]);
  const xmin = xy[at + runsWest];
  const xmax = xy[at + 2 - runsWest];
  const ymin = xy[at + 1 + runsSouth];
  const ymax = xy[at + 3 - runsSouth];
  const boxes = runBoxes;
  let near = 0;
  for (let m = 0, box = 0; m < count; m++, box += 4) {
    near |=
      (+(boxes[box] <= xmax) & +(boxes[box + 1] <= ymax) & +(boxes[box + 2] >= xmin) & +(boxes[box + 3] >= ymin)) << m;
  }
  return near;
}

/** For edges whose boxes meet: whether each touches or crosses the line through the other. */
function edgesMeet(p: Float64Array, i: number, q: Float64Array, j: number): boolean {
  return (
    sideOfEdge(p, i, q, j) * sideOfEdge(p, i, q, j + 2) <= 0 &&
    sideOfEdge(q, j, p, i) * sideOfEdge(q, j, p, i + 2) <= 0 &&
    !isCollapsed(p, i) &&
    !isCollapsed(q, j)
  );
}

/** A ring that is a single point has no edge for GEOS, only a vertex. */
function isCollapsed(xy: Float64Array, at: number): boolean {
  return xy[at] === xy[at + 2] && xy[at + 1] === xy[at + 3];
}
