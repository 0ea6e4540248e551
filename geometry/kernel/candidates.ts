import type { Box } from "../geometry.ts";
import type { Side } from "./geometry-set.ts";
import { IntList } from "./int-list.ts";

/** Receives a row of the driving side, and the rows of the other that it might match: at least one. */
export type CandidateVisitor = (row: number, candidates: IntList) => void;

/** Boxes that between them meet every box that could match one. They may overlap. */
export type Reach = (box: Box) => readonly Readonly<Box>[];

/** One look-up in an index takes about as long as reading this many bytes of a row mask. */
const MASK_BYTES_PER_PROBE = 256;

/** Whether the left side has fewer rows taking part. A mask is only counted where that is cheaper than a bad choice. */
export function isLeftSmaller(left: Side, right: Side): boolean {
  const isLeftShorter = left.set.rowCount <= right.set.rowCount;
  const [shorter, longer] = isLeftShorter ? [left, right] : [right, left];
  if (!longer.rows) return isLeftShorter;
  const count = countRows(shorter, Infinity);
  if (longer.set.rowCount > count * MASK_BYTES_PER_PROBE) return isLeftShorter;
  return countRows(longer, count) >= count === isLeftShorter;
}

function countRows({ set, rows }: Side, limit: number): number {
  if (!rows) return set.rowCount;
  let count = 0;
  for (let row = 0; row < rows.length && count < limit; row++) if (rows[row] !== 0) count++;
  return count;
}

/** Visits the rows of `driver` with the rows of `other` whose boxes meet theirs, or are within `reach` of them. */
export function visitNearbyRows(driver: Side, other: Side, reach: Reach | undefined, visit: CandidateVisitor): void {
  const extent = other.set.index.box;
  if (!extent) return;
  const { index } = driver.set;
  const { boxes } = index.tree;
  const otherTree = other.set.index.tree;
  const leaves = new IntList();
  const candidates = new IntList();
  collectOnce(driver, reach ? reach(extent) : [extent], leaves);
  for (let i = 0; i < leaves.length; i++) {
    const leaf = leaves.items[i];
    const row = index.leafRows[leaf];
    if (!takesPart(driver, row)) continue;
    candidates.length = 0;
    if (reach) collectOnce(other, reach(index.boxOfNode(leaf)), candidates);
    else otherTree.collect(boxes[4 * leaf], boxes[4 * leaf + 1], boxes[4 * leaf + 2], boxes[4 * leaf + 3], candidates);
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

/** Fills the empty list `leaves` with the leaves that meet any of the boxes. */
function collectOnce({ set }: Side, boxes: readonly Readonly<Box>[], leaves: IntList): void {
  for (const box of boxes) set.index.tree.collect(box[0], box[1], box[2], box[3], leaves);
  if (boxes.length === 1) return;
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
