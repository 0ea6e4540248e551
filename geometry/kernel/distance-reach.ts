import { sameCoordinates } from "../crs/registry.ts";
import { type Box, CRS84, RADIANS } from "../geometry.ts";
import { reachOf } from "../measures/reach.ts";
import { linearUnitOf } from "../measures/units.ts";
import { BoxTree } from "./box-tree.ts";
import type { Reach } from "./candidates.ts";
import { roundDown, roundUp } from "./float32-rounding.ts";
import type { GeometrySet } from "./geometry-set.ts";
import { Shape } from "./shape.ts";

/** In degrees of longitude: an arc this short bows by less than the rounding that `reachOf` allows for. */
const NEGLIGIBLE_WIDTH = 1e-4;
/** A box wider than this is worth a look at its edges, which are usually far shorter. */
const WIDE = 2;

const geodesicTrees = new WeakMap<GeometrySet, BoxTree>();

/** The reach of a join between two sets on a distance. */
export function distanceReach(left: GeometrySet, right: GeometrySet, distance: number, unit: string): Reach {
  if (linearUnitOf(unit).kind === "angle") {
    return { treeOf: (set) => set.index.tree, around: (box) => reachOf(box, distance, unit) };
  }
  const extents = [left, right].map(geodesicTree).map((tree) => tree.boxOf(tree.root));
  const west = Math.min(extents[0][0], extents[1][0]);
  const east = Math.max(extents[0][2], extents[1][2]);
  const around = (box: Box): Box[] => {
    const [near] = reachOf(box, distance, unit);
    if (!near) return [];
    if (near[2] - near[0] >= 360) return [[-Infinity, near[1], Infinity, near[3]]];
    // Longitudes are not always between -180 and 180, so the data's own extent says whether to wrap.
    const boxes = [near];
    if (near[2] - 360 >= west) boxes.push([near[0] - 360, near[1], near[2] - 360, near[3]]);
    if (near[0] + 360 <= east) boxes.push([near[0] + 360, near[1], near[2] + 360, near[3]]);
    return boxes;
  };
  return { treeOf: geodesicTree, around };
}

/**
 * The index's tree with boxes that also hold each geometry as lengths see it: with edges as great circles, which bow
 * towards the poles and take the short way over the antimeridian. It is built once for a set.
 */
export function geodesicTree(set: GeometrySet): BoxTree {
  const tree = geodesicTrees.get(set) ?? widenedTree(set);
  geodesicTrees.set(set, tree);
  return tree;
}

function widenedTree(set: GeometrySet): BoxTree {
  const { tree, leafRows } = set.index;
  const isNarrow = (leaf: number): boolean => tree.boxes[4 * leaf + 2] - tree.boxes[4 * leaf] < NEGLIGIBLE_WIDTH;
  let firstWide = 0;
  while (firstWide < tree.leafCount && isNarrow(firstWide)) firstWide++;
  if (firstWide === tree.leafCount) return tree;
  const scratch = new Shape();
  return new BoxTree(tree.leafCount, (boxes) => {
    boxes.set(tree.boxes);
    for (let at = 4 * firstWide; at < 4 * tree.leafCount; at += 4) {
      const width = boxes[at + 2] - boxes[at];
      if (width < NEGLIGIBLE_WIDTH) continue;
      const span = width > WIDE ? widestEdge(set.shape(leafRows[at / 4], scratch), width) : width;
      boxes[at + 1] = roundDown(-bowedLatitude(-boxes[at + 1], span));
      boxes[at + 3] = roundUp(bowedLatitude(boxes[at + 3], span));
      if (width < 180) continue;
      boxes[at] = Math.min(boxes[at], -180);
      boxes[at + 2] = Math.max(boxes[at + 2], 180);
    }
  });
}

/** The greatest span of longitude of any edge, the short way round; 180 if a path goes round a pole. */
function widestEdge(shape: Shape, boxWidth: number): number {
  if (!sameCoordinates(shape.crs, CRS84)) return boxWidth;
  const { xy, pathStart } = shape;
  let widest = 0;
  for (let path = 0; path < shape.pathCount; path++) {
    let wraps = 0;
    for (let vertex = pathStart[path] + 1; vertex < pathStart[path + 1]; vertex++) {
      const span = Math.abs(xy[2 * vertex] - xy[2 * vertex - 2]);
      if (span > 180) wraps++;
      widest = Math.max(widest, Math.min(span, Math.abs(360 - span)));
    }
    if (wraps % 2 === 1) return 180;
  }
  return widest;
}

/** The furthest north that a great circle gets between two points that are no further north than `latitude`. */
function bowedLatitude(latitude: number, span: number): number {
  if (span >= 180 || latitude >= 90) return Math.max(90, latitude);
  if (latitude <= 0) return latitude;
  return Math.max(latitude, Math.atan(Math.tan(latitude * RADIANS) / Math.cos((span / 2) * RADIANS)) / RADIANS);
}
