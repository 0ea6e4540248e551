import { PeriplusError } from "../../rdf/index.ts";
import { BoxTree } from "./box-tree.ts";

/*
 * The stored form of a spatial index. After "PSIX" and a version byte, all numbers are zigzag varints:
 *   the counts of rows, of leaves and of empty rows;
 *   for each leaf, in tree order: its row, as a difference from the previous leaf's; xmin and ymin, as differences
 *     of float32 bit patterns from the previous leaf's; xmax and ymax, as such differences from xmin and ymin;
 *   each empty row, as a difference from the previous one.
 * Inner nodes are recomputed on reading.
 */
const MAGIC = [0x50, 0x53, 0x49, 0x58];
const VERSION = 1;
const HEADER_BYTES = MAGIC.length + 1;
const MAX_VARINT_BYTES = 5;
const NUMBERS_PER_LEAF = 5;

export interface IndexContents {
  readonly rowCount: number;
  readonly tree: BoxTree;
  /** The row of each leaf. */
  readonly leafRows: Uint32Array;
  /** The rows that hold an empty geometry. They stay out of the tree, whose order their far-away box would ruin. */
  readonly emptyRows: Uint32Array;
}

export function encodeIndex({ rowCount, tree, leafRows, emptyRows }: IndexContents): Uint8Array {
  const numbers = 3 + leafRows.length * NUMBERS_PER_LEAF + emptyRows.length;
  const bytes = new Uint8Array(HEADER_BYTES + numbers * MAX_VARINT_BYTES);
  bytes.set([...MAGIC, VERSION]);
  let end = HEADER_BYTES;
  const write = (value: number): void => {
    let rest = (value << 1) ^ (value >> 31);
    for (; (rest & ~0x7f) !== 0; rest >>>= 7) bytes[end++] = rest | 0x80;
    bytes[end++] = rest;
  };
  for (const count of [rowCount, leafRows.length, emptyRows.length]) write(count);
  const bits = new Int32Array(tree.boxes.buffer);
  for (let leaf = 0, at = 0; leaf < leafRows.length; leaf++, at += 4) {
    write(leafRows[leaf] - (leaf > 0 ? leafRows[leaf - 1] : 0));
    write(bits[at] - (leaf > 0 ? bits[at - 4] : 0));
    write(bits[at + 1] - (leaf > 0 ? bits[at - 3] : 0));
    write(bits[at + 2] - bits[at]);
    write(bits[at + 3] - bits[at + 1]);
  }
  for (let i = 0; i < emptyRows.length; i++) write(emptyRows[i] - (i > 0 ? emptyRows[i - 1] : 0));
  return bytes.slice(0, end);
}

export function decodeIndex(bytes: Uint8Array): IndexContents {
  checkHeader(bytes);
  const reader = new VarintReader(bytes);
  const [rowCount, leafCount, emptyCount] = [reader.next(), reader.next(), reader.next()];
  if (leafCount < 0 || emptyCount < 0 || leafCount + emptyCount > Math.min(rowCount, bytes.length)) throw damaged();
  const leafRows = new Uint32Array(leafCount);
  const tree = new BoxTree(leafCount, (boxes) => readLeaves(reader, leafRows, new Int32Array(boxes.buffer)));
  const emptyRows = new Uint32Array(emptyCount);
  for (let i = 0; i < emptyCount; i++) emptyRows[i] = reader.next() + (i > 0 ? emptyRows[i - 1] : 0);
  if (reader.position !== bytes.length) throw damaged();
  return { rowCount, tree, leafRows, emptyRows };
}

function readLeaves(reader: VarintReader, leafRows: Uint32Array, bits: Int32Array): void {
  for (let leaf = 0, at = 0, row = 0, x = 0, y = 0; leaf < leafRows.length; leaf++, at += 4) {
    row += reader.next();
    x = (x + reader.next()) | 0;
    y = (y + reader.next()) | 0;
    leafRows[leaf] = row;
    bits[at] = x;
    bits[at + 1] = y;
    bits[at + 2] = x + reader.next();
    bits[at + 3] = y + reader.next();
  }
}

class VarintReader {
  position = HEADER_BYTES;
  private readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  next(): number {
    let zigzag = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.bytes[this.position++];
      zigzag |= (byte & 0x7f) << shift;
      if ((byte & 0x80) === 0) return (zigzag >>> 1) ^ -(zigzag & 1);
    }
  }
}

function checkHeader(bytes: Uint8Array): void {
  if (MAGIC.some((byte, i) => bytes[i] !== byte))
    throw new PeriplusError("store", "These bytes are not a spatial index");
  const version = bytes[MAGIC.length];
  if (version !== VERSION) {
    throw new PeriplusError(
      "store",
      `The spatial index has format version ${version}, but this program reads ${VERSION}`,
    );
  }
}

function damaged(): PeriplusError {
  return new PeriplusError("store", "The spatial index is damaged: its length does not match its contents");
}
