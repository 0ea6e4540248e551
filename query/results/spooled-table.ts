import { createReadStream, createWriteStream } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream/promises";
import { Kind, literalValue } from "../../rdf/index.ts";
import { temporaryRoot } from "../../storage/index.ts";
import { type Row, writeRows } from "./document.ts";
import { plainText, plainValue } from "./plain-values.ts";
import type { Solutions, Value } from "./solutions.ts";

export type ColumnType = "BIGINT" | "DOUBLE" | "BOOLEAN" | "VARCHAR";
export type TextRow = (string | null)[];

/** Which types hold a value exactly, as bits. Text holds any. */
const FITS = { BIGINT: 1, DOUBLE: 2, BOOLEAN: 4 } as const;
const NO_VALUES = 7;

/**
 * Solutions set aside in a file of JSON lines. Columnar formats must name each column's type before its first value,
 * and only the last row settles which type holds them all.
 */
export class SpooledTable {
  readonly folder: string;
  readonly path: string;
  /** In UTF-16 units. */
  longestLine = 0;
  readonly #fits: number[] = [];

  private constructor(folder: string) {
    this.folder = folder;
    this.path = join(folder, "rows.jsonl");
  }

  static async create(): Promise<SpooledTable> {
    return new SpooledTable(await mkdtemp(join(temporaryRoot(), "result-")));
  }

  /** Each line is `{"cells": [...]}`, with whatever else `split` takes out of the row. */
  async fill(
    solutions: Solutions,
    split = (row: Row): { cells: Row; wkb?: string } => ({ cells: row }),
  ): Promise<void> {
    const lines = writeRows(solutions, (row) => {
      const { cells, wkb } = split(row);
      const line = JSON.stringify({ cells: cells.map((term, at) => (term ? this.#note(term, at) : null)), wkb });
      this.longestLine = Math.max(this.longestLine, line.length);
      // Some versions of readline also end a line at these two.
      return `${line.replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029")}\n`;
    });
    await pipeline(lines, createWriteStream(this.path));
  }

  /** Undefined for a column without values. */
  typeOf(column: number): ColumnType | undefined {
    const fits = this.#fits[column] ?? NO_VALUES;
    if (fits === NO_VALUES) return undefined;
    return (["BIGINT", "DOUBLE", "BOOLEAN"] as const).find((type) => fits & FITS[type]) ?? "VARCHAR";
  }

  /** Batches of about `characters` each. An empty table is one empty batch. */
  async *batches(characters: number): AsyncGenerator<TextRow[]> {
    const input = createReadStream(this.path);
    let batch: TextRow[] = [];
    let size = 0;
    try {
      for await (const line of createInterface({ input })) {
        if (size >= characters) {
          yield batch;
          [batch, size] = [[], 0];
        }
        batch.push(JSON.parse(line).cells);
        size += line.length;
      }
      yield batch;
    } finally {
      input.destroy();
    }
  }

  remove(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true });
  }

  #note(term: Value, column: number): string {
    const fits = this.#fits[column] ?? NO_VALUES;
    if (fits !== 0) this.#fits[column] = fits & typesHolding(term);
    return plainText(term);
  }
}

function typesHolding(term: Value): number {
  if (term.termType !== "Literal") return 0;
  const plain = plainValue(term);
  if (typeof plain === "boolean") return FITS.BOOLEAN;
  const isInteger = literalValue(term.value, term.datatype.value).kind === Kind.integer;
  const isInt64 = isInteger && BigInt.asIntN(64, BigInt(term.value)) === BigInt(term.value);
  return (isInt64 ? FITS.BIGINT : 0) | (typeof plain === "number" ? FITS.DOUBLE : 0);
}
