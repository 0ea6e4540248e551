import { type ByteBuffer, ScratchParquet } from "../../storage/index.ts";
import type { KeySummary } from "../translator/index.ts";

export interface JoinOutcome {
  pairs: number;
  left: KeySummary;
  right: KeySummary;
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

const PAIR_SCHEMA = { left_key: "int64", right_key: "int64", left_node: "int64", right_node: "int64" } as const;

/** Pairs of keys, and of nodes where a side has them. */
export class PairFile {
  readonly #file: ScratchParquet<keyof typeof PAIR_SCHEMA>;
  readonly #leftKeys: ByteBuffer;
  readonly #rightKeys: ByteBuffer;
  readonly #leftNodes: ByteBuffer | undefined;
  readonly #rightNodes: ByteBuffer | undefined;

  constructor(path: string, withNodes = false) {
    const { left_key, right_key } = PAIR_SCHEMA;
    this.#file = new ScratchParquet(path, withNodes ? PAIR_SCHEMA : ({ left_key, right_key } as typeof PAIR_SCHEMA));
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

  close(left: KeySummary, right: KeySummary): JoinOutcome {
    this.#file.close();
    return { pairs: this.#file.rowCount, left, right };
  }
}
