import Flatbush from "flatbush";
import { type Box, EMPTY_BOX } from "../geometry.ts";
import { BoxTree, NODE_SIZE } from "./box-tree.ts";
import { roundDown, roundUp } from "./float32-rounding.ts";
import { decodeIndex, encodeIndex, type IndexContents } from "./index-encoding.ts";
import { IntList } from "./int-list.ts";

/** The sentinel may have been rounded to float32 either way before it arrives. */
const SENTINEL_FLOOR = roundDown(EMPTY_BOX[0]);

/** A tree, and the row of each of its leaves. */
export interface RowTree {
  tree: BoxTree;
  leafRows: Uint32Array;
}

/** A packed R-tree over the boxes of numbered rows. Boxes are float32, rounded outward, so it only filters. */
export class SpatialIndex implements IndexContents {
  readonly rowCount: number;
  readonly tree: BoxTree;
  readonly leafRows: Uint32Array;
  readonly emptyRows: Uint32Array;
  #leaves: Int32Array | undefined;
  /** The box of all rows but the empty ones. */
  readonly box: Box | undefined;
  readonly hasEmpty: boolean;

  private constructor({ rowCount, tree, leafRows, emptyRows }: IndexContents) {
    this.rowCount = rowCount;
    this.tree = tree;
    this.leafRows = leafRows;
    this.emptyRows = emptyRows;
    this.box = tree.leafCount > 0 ? tree.boxOf(tree.root) : undefined;
    this.hasEmpty = emptyRows.length > 0;
  }

  /** `boxes` holds xmin, ymin, xmax, ymax for each row. A row whose xmin is NaN is left out. */
  static build(boxes: Float32Array | Float64Array): SpatialIndex {
    const rowCount = boxes.length / 4;
    const placed = new IntList();
    const empty: number[] = [];
    for (let row = 0; row < rowCount; row++) {
      const xmin = boxes[row * 4];
      if (xmin >= SENTINEL_FLOOR) empty.push(row);
      else if (!Number.isNaN(xmin)) placed.push(row);
    }
    const leafRows = packingOrder(boxes, placed);
    const tree = new BoxTree(leafRows.length, (leaves) => {
      for (let leaf = 0; leaf < leafRows.length; leaf++) {
        const at = leafRows[leaf] * 4;
        leaves[leaf * 4] = roundDown(boxes[at]);
        leaves[leaf * 4 + 1] = roundDown(boxes[at + 1]);
        leaves[leaf * 4 + 2] = roundUp(boxes[at + 2]);
        leaves[leaf * 4 + 3] = roundUp(boxes[at + 3]);
      }
    });
    return new SpatialIndex({ rowCount, tree, leafRows, emptyRows: Uint32Array.from(empty) });
  }

  static fromBytes(bytes: Uint8Array): SpatialIndex {
    return new SpatialIndex(decodeIndex(bytes));
  }

  toBytes(): Uint8Array {
    return encodeIndex(this);
  }

  get byteLength(): number {
    return this.tree.boxes.byteLength + this.leafRows.byteLength + this.emptyRows.byteLength;
  }

  /** The tree's leaf for a row, or -1 for one that has no place in it. */
  leafOf(row: number): number {
    if (!this.#leaves) {
      this.#leaves = new Int32Array(this.rowCount).fill(-1);
      for (let leaf = 0; leaf < this.leafRows.length; leaf++) this.#leaves[this.leafRows[leaf]] = leaf;
    }
    return this.#leaves[row];
  }

  /** A tree of these leaves alone. They are in ascending order, and so need no sorting along the curve. */
  restrictedTo(leaves: Int32Array | Uint32Array): RowTree {
    const { tree, leafRows } = this;
    if (leaves.length === leafRows.length) return { tree, leafRows };
    const rows = new Uint32Array(leaves.length);
    const copyLeaves = (boxes: Float32Array) => {
      for (let at = 0; at < leaves.length; at++) {
        rows[at] = leafRows[leaves[at]];
        for (let side = 0; side < 4; side++) boxes[4 * at + side] = tree.boxes[4 * leaves[at] + side];
      }
    };
    return { tree: new BoxTree(leaves.length, copyLeaves), leafRows: rows };
  }

  /** The rows whose boxes meet the given one, in no particular order. */
  search(box: Readonly<Box>): number[] {
    const leaves = new IntList();
    this.tree.collect(Float64Array.from(box), leaves);
    const reachesSentinel = box[2] >= SENTINEL_FLOOR && box[3] >= SENTINEL_FLOOR;
    const rows = reachesSentinel ? Array.from(this.emptyRows) : [];
    for (let i = 0; i < leaves.length; i++) rows.push(this.leafRows[leaves.items[i]]);
    return rows;
  }
}

/** Flatbush spreads its curve over the extent of all boxes, which one unbounded box would stretch beyond use. */
function nearWorld(coordinate: number): number {
  return Math.abs(coordinate) < 1e20 ? coordinate : Math.sign(coordinate) * 180;
}

/** The rows in the order in which Flatbush packs them. */
function packingOrder(boxes: Float32Array | Float64Array, rows: IntList): Uint32Array {
  const order = new Uint32Array(rows.length);
  if (rows.length <= NODE_SIZE) return order.map((_, i) => rows.items[i]);
  const packer = new Flatbush(rows.length, NODE_SIZE, Float32Array);
  for (let i = 0; i < rows.length; i++) {
    const at = rows.items[i] * 4;
    packer.add(nearWorld(boxes[at]), nearWorld(boxes[at + 1]), nearWorld(boxes[at + 2]), nearWorld(boxes[at + 3]));
  }
  packer.finish();
  for (let leaf = 0; leaf < order.length; leaf++) order[leaf] = rows.items[packer._indices[leaf]];
  // Order within a node is free, and ascending rows read their geometries in sequence and encode in fewer bytes.
  for (let leaf = 0; leaf < order.length; leaf += NODE_SIZE) order.subarray(leaf, leaf + NODE_SIZE).sort();
  return order;
}
