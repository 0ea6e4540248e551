import { ScratchParquet } from "../../storage/index.ts";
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

export class PairFile {
  readonly #file: ScratchParquet<"left_key" | "right_key" | "left_node" | "right_node">;

  constructor(path: string) {
    this.#file = new ScratchParquet(path, {
      left_key: "int64",
      right_key: "int64",
      left_node: "int64",
      right_node: "int64",
    });
  }

  add(leftKey: number, rightKey: number, leftNode = 0, rightNode = 0): void {
    const { columns } = this.#file;
    columns.left_key.appendUint64(leftKey);
    columns.right_key.appendUint64(rightKey);
    columns.left_node.appendUint64(leftNode);
    columns.right_node.appendUint64(rightNode);
    this.#file.endRow();
  }

  close(left: KeySummary, right: KeySummary): JoinOutcome {
    this.#file.close();
    return { pairs: this.#file.rowCount, left, right };
  }
}
