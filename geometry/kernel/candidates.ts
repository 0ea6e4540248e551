import type { Box } from "../geometry.ts";
import type { BoxTree } from "./box-tree.ts";
import type { Side } from "./geometry-set.ts";
import { IntList } from "./int-list.ts";
import { newWindow, setWindow } from "./window.ts";

/** Receives a row of the driving side, and the rows of the other that it might match: at least one. */
export type CandidateVisitor = (row: number, candidates: IntList) => void;

/** Boxes that between them meet every box in `among` that could match the given one. They may overlap. */
export type Reach = (box: Box, among: Box) => readonly Box[];

/** One look-up in an index takes about as long as reading this many bytes of a row mask. */
const MASK_BYTES_PER_PROBE = 256;

const window = newWindow();

/** Whether the left side has fewer rows taking part. A mask is only counted where that is cheaper than a bad choice. */
export function isLeftSmaller(left: Side, right: Side): boolean {
  const size = ({ few, set }: Side) => few?.length ?? set.rowCount;
  if (left.few || right.few) return size(left) <= size(right);
  const isLeftShorter = left.set.rowCount <= right.set.rowCount;
  const [shorter, longer] = isLeftShorter ? [left, right] : [right, left];
  if (!longer.rows) return isLeftShorter;
  const count = countRows(shorter, Infinity);
  if (longer.set.rowCount > count * MASK_BYTES_PER_PROBE) return isLeftShorter;
  return countRows(longer, count) >= count === isLeftShorter;
}

/** How many rows take part, counting no further than `limit` in a mask. */
export function countRows({ set, rows }: Side, limit: number): number {
  if (!rows) return set.rowCount;
  let count = 0;
  for (let row = 0; row < rows.length && count < limit; row++) if (rows[row] !== 0) count++;
  return count;
}

/** Visits the rows of `driver` with the rows of `other` whose boxes meet theirs, or are within `reach` of them. */
export function visitNearbyRows(driver: Side, other: Side, reach: Reach | undefined, visit: CandidateVisitor): void {
  const driverTree = driver.set.index.tree;
  const otherTree = other.set.index.tree;
  if (driverTree.leafCount === 0 || otherTree.leafCount === 0) return;
  const { leafRows } = driver.set.index;
  const leaves = new IntList();
  const candidates = new IntList();
  if (!driver.few) collectNear(otherTree, otherTree.root, reach, driverTree, leaves);
  for (const row of driver.few ?? []) {
    const leaf = driver.set.index.leafOf(row);
    if (leaf >= 0) leaves.push(leaf);
  }
  for (let i = 0; i < leaves.length; i++) {
    const row = leafRows[leaves.items[i]];
    if (!takesPart(driver, row)) continue;
    collectNear(driverTree, leaves.items[i], reach, otherTree, candidates);
    leavesToRows(other, candidates);
    if (candidates.length > 0) visit(row, candidates);
  }
}

/** Visits each of the given rows of `driver` with all the given rows of `other`. */
export function visitEveryPair(
  driver: Side,
  driverRows: Iterable<number>,
  other: Side,
  otherRows: Iterable<number>,
  visit: CandidateVisitor,
): void {
  const candidates = new IntList();
  for (const row of otherRows) if (takesPart(other, row)) candidates.push(row);
  if (candidates.length === 0) return;
  for (const row of driverRows) if (takesPart(driver, row)) visit(row, candidates);
}

export function takesPart({ set, rows }: Side, row: number): boolean {
  return rows?.[row] !== 0 && set.hasGeometry(row);
}

/** Replaces the contents of `leaves` by the leaves of `target` that are near a node of `source`. */
function collectNear(source: BoxTree, node: number, reach: Reach | undefined, target: BoxTree, leaves: IntList): void {
  leaves.length = 0;
  if (!reach) {
    for (let side = 0; side < 4; side++) window[side] = source.boxes[4 * node + side];
    target.collect(window, leaves);
    return;
  }
  const boxes = reach(source.boxOf(node), target.boxOf(target.root));
  for (const box of boxes) target.collect(setWindow(window, box[0], box[1], box[2], box[3]), leaves);
  if (boxes.length > 1) dropRepeats(leaves);
}

function dropRepeats(leaves: IntList): void {
  const sorted = leaves.items.subarray(0, leaves.length).sort();
  leaves.length = 0;
  for (const leaf of sorted) if (leaves.length === 0 || leaf !== sorted[leaves.length - 1]) leaves.push(leaf);
}

function leavesToRows(side: Side, list: IntList): void {
  const { items } = list;
  const { leafRows } = side.set.index;
  let kept = 0;
  for (let i = 0; i < list.length; i++) {
    const row = leafRows[items[i]];
    if (takesPart(side, row)) items[kept++] = row;
  }
  list.length = kept;
}
