import {
  type ByteBuffer,
  type IdRange,
  PackedNumbers,
  type ScratchGroup,
  ScratchParquet,
  uniteRanges,
} from "../../storage/index.ts";
import { type KeySummary, PAIR_COLUMNS } from "../translator/index.ts";

export interface JoinOutcome {
  pairs: number;
  left: KeySummary;
  right: KeySummary;
  /** Those of the task's file, unless it is packed. */
  groups?: ScratchGroup[];
  isPacked?: boolean;
  /** In place of a file: the four `PAIR_COLUMNS` of one pair after another. */
  few?: number[];
}

/** Keys closer than this lie in the same or the next row group. */
const NEAR_KEYS = 8192;

/** Takes each key once, and makes the fewest ranges of keys that come in order. */
export class KeySummariser implements KeySummary {
  readonly ranges: [number, number][] = [];
  distinct = 0;

  add(key: number): void {
    this.distinct++;
    const range = this.ranges.at(-1);
    if (range && key >= range[0] - NEAR_KEYS && key <= range[1] + NEAR_KEYS) {
      range[0] = Math.min(range[0], key);
      range[1] = Math.max(range[1], key);
    } else {
      this.ranges.push([key, key]);
    }
  }
}

/** Covers ids that come in any order. */
export class IdCover {
  readonly #blocks = new Map<number, [number, number]>();
  #latest: [number, number] = [-1, -1];

  add(id: number): void {
    const block = Math.floor(id / NEAR_KEYS);
    if (block !== Math.floor(this.#latest[0] / NEAR_KEYS)) {
      this.#latest = this.#blocks.get(block) ?? [id, id];
      this.#blocks.set(block, this.#latest);
    }
    if (id < this.#latest[0]) this.#latest[0] = id;
    if (id > this.#latest[1]) this.#latest[1] = id;
  }

  get ranges(): IdRange[] {
    return uniteRanges([...this.#blocks.values()]);
  }
}

const PAIR_SCHEMA = { left_key: "int64", right_key: "int64", left_node: "int64", right_node: "int64" } as const;

function schemaOf(withNodes: boolean): typeof PAIR_SCHEMA {
  const { left_key, right_key } = PAIR_SCHEMA;
  return withNodes ? PAIR_SCHEMA : ({ left_key, right_key } as typeof PAIR_SCHEMA);
}

/** Pairs of keys, and of nodes where a side has them. */
export class PairFile {
  readonly #file: ScratchParquet<keyof typeof PAIR_SCHEMA>;
  readonly #leftKeys: ByteBuffer;
  readonly #rightKeys: ByteBuffer;
  readonly #leftNodes: ByteBuffer | undefined;
  readonly #rightNodes: ByteBuffer | undefined;

  constructor(path: string, withNodes = false) {
    this.#file = new ScratchParquet(path, schemaOf(withNodes));
    const { columns } = this.#file;
    this.#leftKeys = columns.left_key;
    this.#rightKeys = columns.right_key;
    this.#leftNodes = columns.left_node;
    this.#rightNodes = columns.right_node;
  }

  add(leftKey: number, rightKey: number, leftNode = 0, rightNode = 0): void {
    this.#leftKeys.appendUint64(leftKey);
    this.#rightKeys.appendUint64(rightKey);
    this.#leftNodes?.appendUint64(leftNode);
    this.#rightNodes?.appendUint64(rightNode);
    this.#file.endRow();
  }

  close(): Pick<JoinOutcome, "pairs" | "groups"> {
    this.#file.close();
    return { pairs: this.#file.rowCount, groups: this.#file.groups };
  }
}

/** The same columns in a fraction of the bytes, for a file that passes between machines. Only DuckDB reads it. */
class PackedPairFile {
  readonly #file: PackedNumbers<keyof typeof PAIR_SCHEMA>;
  readonly #withNodes: boolean;
  #pairs = 0;

  constructor(path: string, withNodes: boolean) {
    this.#file = new PackedNumbers(path, schemaOf(withNodes));
    this.#withNodes = withNodes;
  }

  add(leftKey: number, rightKey: number, leftNode = 0, rightNode = 0): void {
    const { columns, row } = this.#file;
    columns.left_key[row] = leftKey;
    columns.right_key[row] = rightKey;
    if (this.#withNodes) {
      columns.left_node[row] = leftNode;
      columns.right_node[row] = rightNode;
    }
    this.#file.endRow();
    this.#pairs++;
  }

  close(): Pick<JoinOutcome, "pairs" | "isPacked"> {
    this.#file.close();
    return { pairs: this.#pairs, isPacked: true };
  }
}

export function addPairs(file: Pick<PairFile, "add">, few: readonly number[]): void {
  for (let at = 0; at < few.length; at += PAIR_COLUMNS.length) file.add(few[at], few[at + 1], few[at + 2], few[at + 3]);
}

export interface PairDestination {
  output: string;
  /** All tasks of a join write the same columns. */
  withNodes: boolean;
  isPacked: boolean;
  /** Up to this many pairs go back in the task's outcome, which is quicker than a file. */
  mostReturned: number;
}

export class PairOutput {
  readonly #destination: PairDestination;
  readonly #few: number[] = [];
  #file: PairFile | PackedPairFile | undefined;

  constructor(destination: PairDestination) {
    this.#destination = destination;
  }

  add(leftKey: number, rightKey: number, leftNode = 0, rightNode = 0): void {
    if (this.#file) {
      this.#file.add(leftKey, rightKey, leftNode, rightNode);
      return;
    }
    const { output, withNodes, isPacked, mostReturned } = this.#destination;
    if (this.#few.push(leftKey, rightKey, leftNode, rightNode) <= mostReturned * PAIR_COLUMNS.length) return;
    this.#file = isPacked ? new PackedPairFile(output, withNodes) : new PairFile(output, withNodes);
    addPairs(this.#file, this.#few);
  }

  close(left: KeySummary, right: KeySummary): JoinOutcome {
    return {
      left,
      right,
      ...(this.#file?.close() ?? { pairs: this.#few.length / PAIR_COLUMNS.length, few: this.#few }),
    };
  }
}
