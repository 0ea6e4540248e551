import { BoxTree } from "./box-tree.ts";
import { roundDown, roundUp } from "./float32-rounding.ts";
import { IntList } from "./int-list.ts";
import type { Outline } from "./outline.ts";
import type { Window } from "./window.ts";

const EDGES_PER_LEAF = 8;
const leaves = new IntList();

/** A tree over runs of consecutive edges. Neighbours on a path are neighbours in space, so nothing is sorted. */
export function buildEdgeTree({ xy, pathOf, vertexCount }: Outline): BoxTree {
  const leafCount = Math.ceil((vertexCount - 1) / EDGES_PER_LEAF);
  return new BoxTree(leafCount, (boxes) => {
    for (let leaf = 0; leaf < leafCount; leaf++) {
      const first = leaf * EDGES_PER_LEAF;
      const last = Math.min(first + EDGES_PER_LEAF, vertexCount - 1);
      const lastOnAnEdge = pathOf[last] === pathOf[last - 1] ? last : last - 1;
      for (let axis = 0; axis < 2; axis++) {
        let least = Infinity;
        let greatest = -Infinity;
        for (let at = 2 * first + axis; at <= 2 * lastOnAnEdge + axis; at += 2) {
          if (xy[at] < least) least = xy[at];
          if (xy[at] > greatest) greatest = xy[at];
        }
        boxes[4 * leaf + axis] = roundDown(least);
        boxes[4 * leaf + axis + 2] = roundUp(greatest);
      }
    }
  });
}

/** Replaces the contents of `found` by the edges whose boxes meet the window. Without a tree, all are examined. */
export function collectEdges(outline: Outline, tree: BoxTree | undefined, window: Window, found: IntList): void {
  const edgeCount = outline.vertexCount - 1;
  found.length = 0;
  if (!tree) {
    scanEdges(outline, 0, edgeCount, window, found);
    return;
  }
  leaves.length = 0;
  tree.collect(window, leaves);
  for (let i = 0; i < leaves.length; i++) {
    const first = leaves.items[i] * EDGES_PER_LEAF;
    scanEdges(outline, first, Math.min(first + EDGES_PER_LEAF, edgeCount), window, found);
  }
}

/** An edge misses the window if both its vertices are beyond one side. The loop has no unpredictable branches. */
function scanEdges({ xy, pathOf }: Outline, first: number, end: number, window: Window, found: IntList): void {
  found.reserve(end - first + 1);
  const xmin = window[0];
  const ymin = window[1];
  const xmax = window[2];
  const ymax = window[3];
  const items = found.items;
  let count = found.length;
  for (let vertex = first, previousSides = 0, previousPath = -1; vertex <= end; vertex++) {
    const x = xy[2 * vertex];
    const y = xy[2 * vertex + 1];
    const sides = +(x < xmin) | (+(x > xmax) << 1) | (+(y < ymin) << 2) | (+(y > ymax) << 3);
    const path = pathOf[vertex];
    items[count] = vertex - 1;
    count += +(((sides & previousSides) | (path ^ previousPath)) === 0);
    previousSides = sides;
    previousPath = path;
  }
  found.length = count;
}
