import FlatQueue from "flatqueue";
import { type Box, GeometryError, RADIANS } from "../geometry.ts";
import { distanceIn } from "../measures/distance.ts";
import { LEAST_RADIUS } from "../measures/ellipsoid.ts";
import { linearUnitOf } from "../measures/units.ts";
import { BoxTree } from "./box-tree.ts";
import { countRows, takesPart } from "./candidates.ts";
import type { Side } from "./geometry-set.ts";
import { Shape } from "./shape.ts";

/** From this many searches on, it pays to pack the rows of a mask into a tree of their own. */
const SEARCHES_WORTH_A_TREE = 32;
/** A queue entry is a node or a row, times this, plus its level. */
const LEVELS = 16;
/** The level of an entry whose priority is a row's true distance. */
const MEASURED = LEVELS - 1;
/** In degrees, and as a share of a bound. */
const ROUNDING = 1e-9;

export interface NearestOptions {
  k: number;
  unit: string;
  /** Measures from the right row to the left one, which rounding can make a little different. */
  reversed?: boolean;
  /** Also emits the rows that are further than the last by no more than this share. */
  slack?: number;
  /** How far to look from a left row. It is asked as that row's search starts. */
  within?(leftRow: number): number;
}

/**
 * For each left row, emits its `k` nearest right rows by `distanceIn`, nearest first, and all that tie with the last.
 * Pairs that have no distance, such as those with an empty geometry, are left out.
 */
export function nearestJoin(
  left: Side,
  right: Side,
  options: NearestOptions,
  emit: (leftRow: number, rightRow: number, distance: number) => void,
): void {
  const isBusy = countRows(left, SEARCHES_WORTH_A_TREE) >= SEARCHES_WORTH_A_TREE;
  const search = new NearestSearch(right, options, isBusy);
  const { tree, leafRows } = left.set.index;
  const scratch = new Shape();
  for (let leaf = 0; leaf < tree.leafCount; leaf++) {
    const row = leafRows[leaf];
    if (!takesPart(left, row)) continue;
    const emitNeighbour = (neighbour: number, distance: number): void => emit(row, neighbour, distance);
    search.run(left.set.shape(row, scratch), tree.boxOf(leaf), options.within?.(row) ?? Infinity, emitNeighbour);
  }
}

/** A lower bound on the distance between any geometries with these index boxes. */
export function leastDistance(a: Box, b: Box, unit: string): number {
  return (leastDegrees(a, b, 0, linearUnitOf(unit).kind === "length") - ROUNDING) * leastUnitsPerDegree(unit);
}

function leastUnitsPerDegree(unit: string): number {
  const { kind, size } = linearUnitOf(unit);
  return ((kind === "length" ? LEAST_RADIUS * RADIANS : 1) / size) * (1 - ROUNDING);
}

/** A best-first search of one side's tree. */
class NearestSearch {
  private readonly side: Side;
  private readonly options: NearestOptions;
  private readonly isGeodesic: boolean;
  private readonly unitsPerDegree: number;
  private readonly tree: BoxTree;
  private readonly leafRows: Uint32Array;
  private readonly queue = new FlatQueue<number>();
  private readonly scratch = new Shape();

  constructor(side: Side, options: NearestOptions, isBusy: boolean) {
    this.side = side;
    this.options = options;
    this.isGeodesic = linearUnitOf(options.unit).kind === "length";
    this.unitsPerDegree = leastUnitsPerDegree(options.unit);
    const { index } = side.set;
    ({ tree: this.tree, leafRows: this.leafRows } = side.rows && isBusy ? takingPart(side, index.tree) : index);
  }

  run(origin: Shape, box: Box, within: number, emit: (row: number, distance: number) => void): void {
    const { queue, tree } = this;
    const { k, slack = 0 } = this.options;
    queue.clear();
    if (k >= 1) queue.push(tree.root * LEVELS + tree.rootLevel, 0);
    for (let found = 0, limit = within; queue.length > 0; ) {
      const distance = queue.peekValue() ?? Infinity;
      if (distance > limit) return;
      const entry = queue.pop() ?? 0;
      const level = entry % LEVELS;
      const item = (entry - level) / LEVELS;
      if (level === MEASURED) {
        emit(item, distance);
        if (++found + 1 > k) limit = Math.min(limit, distance * (1 + slack));
      } else if (level === 0) this.measure(origin, this.leafRows[item]);
      else this.expand(box, item, level);
    }
  }

  private expand(box: Box, node: number, level: number): void {
    const { tree } = this;
    for (let child = tree.firstChild(node, level), end = tree.childEnd(node, level); child < end; child++) {
      if (level === 1 && !takesPart(this.side, this.leafRows[child])) continue;
      const degrees = leastDegrees(box, tree.boxes, 4 * child, this.isGeodesic);
      this.queue.push(child * LEVELS + level - 1, (degrees - ROUNDING) * this.unitsPerDegree);
    }
  }

  private measure(origin: Shape, row: number): void {
    try {
      const { unit, reversed } = this.options;
      const { geometry } = this.side.set.shape(row, this.scratch);
      const distance = reversed
        ? distanceIn(geometry, origin.geometry, unit)
        : distanceIn(origin.geometry, geometry, unit);
      if (!Number.isNaN(distance)) this.queue.push(row * LEVELS + MEASURED, distance);
    } catch (error) {
      if (!(error instanceof GeometryError)) throw error;
    }
  }
}

/** A tree of just the leaves whose rows take part, which are still in a good order. */
function takingPart(side: Side, whole: BoxTree): { tree: BoxTree; leafRows: Uint32Array } {
  const { leafRows } = side.set.index;
  const leaves: number[] = [];
  for (let leaf = 0; leaf < leafRows.length; leaf++) if (takesPart(side, leafRows[leaf])) leaves.push(leaf);
  const tree = new BoxTree(leaves.length, (boxes) => {
    for (let at = 0; at < 4 * leaves.length; at++) boxes[at] = whole.boxes[4 * leaves[at >> 2] + (at & 3)];
  });
  return { tree, leafRows: Uint32Array.from(leaves, (leaf) => leafRows[leaf]) };
}

/** A lower bound on the distance between two boxes, in degrees on the map or of arc. */
function leastDegrees(box: Box, boxes: ArrayLike<number>, at: number, isGeodesic: boolean): number {
  const dx = Math.max(0, boxes[at] - box[2], box[0] - boxes[at + 2]);
  const dy = Math.max(0, boxes[at + 1] - box[3], box[1] - boxes[at + 3]);
  if (!isGeodesic) return Math.sqrt(dx * dx + dy * dy);
  const otherWayRound = 360 - (Math.max(box[2], boxes[at + 2]) - Math.min(box[0], boxes[at]));
  const eastward = sineBelow((Math.max(0, Math.min(dx, otherWayRound)) * RADIANS) / 2);
  const northward = sineBelow((Math.min(180, dy) * RADIANS) / 2);
  const shrinking = narrowestParallel(box[1], box[3]) * narrowestParallel(boxes[at + 1], boxes[at + 3]);
  const halfChord = Math.sqrt(northward * northward + shrinking * eastward * eastward);
  return (2 * (halfChord + (halfChord * halfChord * halfChord) / 6)) / RADIANS;
}

/** At most the cosine of any latitude in a range. */
function narrowestParallel(south: number, north: number): number {
  return sineBelow(Math.max(0, 90 - Math.max(-south, north)) * RADIANS);
}

/** Just under the sine of an angle of up to 90 degrees, and several times quicker. */
function sineBelow(angle: number): number {
  const square = angle * angle;
  return angle * (1 - square * (1 / 6 - square * (1 / 120 - square / 5040)));
}
