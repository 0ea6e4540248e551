import { BLANK_PREFIX, type ByteInterner, hashNode, ScratchParquet } from "../storage/index.ts";
import type { Placement } from "./placement.ts";
import { type QuadRows, ROW_BYTES } from "./quad-rows.ts";

const UNDERSCORE = 0x5f;

const SCHEMA = {
  key: "int32",
  text: "text",
  hash: "int64",
  place: "int64",
  time: "double",
  passed_time: "double",
  weight: "int64",
} as const;

export interface ChunkNodes {
  nodes: ByteInterner;
  placement: Placement;
  rows: QuadRows;
  blankScope: string;
}

/** Writes a chunk's nodes for numbering, and tells how many of them are blank. */
export function writeNodes(path: string, { nodes, placement, rows, blankScope }: ChunkNodes): number {
  const file = new ScratchParquet(path, SCHEMA);
  const { key: keys, text, hash, place, time, passed_time: passedTime, weight } = file.columns;
  const weights = weightsOf(rows, nodes.count);
  const scope = Buffer.from(BLANK_PREFIX + blankScope);
  const { bytes } = nodes;
  let blankNodes = 0;
  for (let key = 1; key <= nodes.count; key++) {
    const start = nodes.startOf(key);
    const lengthAt = text.claim(4);
    const isBlank = bytes[start] === UNDERSCORE;
    if (isBlank) {
      blankNodes++;
      text.append(scope);
    }
    text.append(bytes, isBlank ? start + BLANK_PREFIX.length : start, nodes.endOf(key));
    text.view.setUint32(lengthAt, text.length - lengthAt - 4, true);
    hash.appendUint64(hashNode(text.bytes, lengthAt + 4, text.length));
    keys.appendUint32(key);
    place.appendUint64(placement.places[key]);
    time.appendDouble(placement.times[key]);
    passedTime.appendDouble(placement.passedTimes[key]);
    weight.appendUint64(weights[key]);
    file.endRow();
  }
  file.close();
  return blankNodes;
}

/** The bytes of the rows that each node is the subject of. */
function weightsOf({ subject, offsets }: QuadRows, nodeCount: number): Uint32Array {
  const weights = new Uint32Array(nodeCount + 1);
  for (let row = 0; row < subject.length; row++)
    weights[subject[row] | 0] += ROW_BYTES + offsets[row + 1] - offsets[row];
  return weights;
}
