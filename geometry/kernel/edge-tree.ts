import { BoxTree } from "./box-tree.ts";
import { roundDown, roundUp } from "./float32-rounding.ts";
import { IntList } from "./int-list.ts";
import type { Outline } from "./outline.ts";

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

/** Replaces the contents of `found` by the edges whose boxes meet the given one. Without a tree, all are examined. */
export function collectEdges(
  { xy, pathOf, vertexCount }: Outline,
  tree: BoxTree | undefined,
  xmin: number,
  ymin: number,
  xmax: number,
  ymax: number,
  found: IntList,
): void {
  found.length = 0;
  leaves.length = 0;
  if (tree) tree.collect(xmin, ymin, xmax, ymax, leaves);
  else leaves.push(0);
  for (let i = 0; i < leaves.length; i++) {
    const first = leaves.items[i] * EDGES_PER_LEAF;
    const end = tree ? Math.min(first + EDGES_PER_LEAF, vertexCount - 1) : vertexCount - 1;
    for (let edge = first, at = 2 * first; edge < end; edge++, at += 2) {
      if ((xy[at] < xmin && xy[at + 2] < xmin) || (xy[at] > xmax && xy[at + 2] > xmax)) continue;
      if ((xy[at + 1] < ymin && xy[at + 3] < ymin) || (xy[at + 1] > ymax && xy[at + 3] > ymax)) continue;
      if (pathOf[edge] === pathOf[edge + 1]) found.push(edge);
    }
  }
}
