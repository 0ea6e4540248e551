import type { Box } from "../geometry.ts";
import type { BoxTree } from "./box-tree.ts";
import type { Side } from "./geometry-set.ts";
import { IntList } from "./int-list.ts";
import type { RowTree } from "./spatial-index.ts";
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
  const drivers = treeFor(driver, 0);
  const extent = treeFor(other, 0).tree;
  if (drivers.tree.leafCount === 0 || extent.leafCount === 0) return;
  const leaves = new IntList();
  collectNear(extent, extent.root, reach, drivers.tree, leaves);
  keepMarked(drivers, leaves);
  const others = treeFor(other, leaves.length);
  if (others.tree.leafCount === 0) return;
  const candidates = new IntList();
  for (let i = 0; i < leaves.length; i++) {
    collectNear(drivers.tree, leaves.items[i], reach, others.tree, candidates);
    keepMarked(others, candidates);
    const { items, length } = candidates;
    for (let at = 0; at < length; at++) items[at] = others.leafRows[items[at]];
    if (length > 0) visit(drivers.leafRows[leaves.items[i]], candidates);
  }
}

/** A tree with all the rows of a side that have a box. Of its rows, only those in `mask` take part. */
interface SideTree extends RowTree {
  mask: Uint8Array | undefined;
}

/** One probe of a tree with other rows in it wastes about as long as copying this many leaves takes. */
const LEAVES_A_PROBE = 32;

/** By mask. A part meets many others in one task. */
const ownTrees = new WeakMap<Uint8Array, SideTree>();

/** A partition holds all that lies in its region, so a side that is small or much probed gets a tree of its own. */
function treeFor({ set: { index }, rows: mask, few }: Side, probes: number): SideTree {
  const known = mask && ownTrees.get(mask);
  if (known) return known;
  const { tree, leafRows } = index;
  if (!mask || (!few && probes * LEAVES_A_PROBE < leafRows.length)) return { tree, leafRows, mask };
  const leaves = new IntList();
  if (few) for (const row of few) leaves.push(index.leafOf(row));
  else for (let leaf = 0; leaf < leafRows.length; leaf++) if (mask[leafRows[leaf]] !== 0) leaves.push(leaf);
  const listed = leaves.items.subarray(0, leaves.length);
  const own = index.restrictedTo(few ? listed.filter((leaf) => leaf >= 0).sort() : listed);
  const sideTree = { tree: own.tree, leafRows: own.leafRows, mask: undefined };
  ownTrees.set(mask, sideTree);
  return sideTree;
}

function keepMarked({ leafRows, mask }: SideTree, leaves: IntList): void {
  if (!mask) return;
  const { items, length } = leaves;
  let kept = 0;
  for (let at = 0; at < length; at++) if (mask[leafRows[items[at]]] !== 0) items[kept++] = items[at];
  leaves.length = kept;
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
