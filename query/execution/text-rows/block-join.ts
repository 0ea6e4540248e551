// Joins a batch of solutions with the blocks of a look-up.

import { PeriplusError } from "../../../rdf/index.ts";
import { type Comparison, holds } from "../../comparisons.ts";
import type { LookUp } from "../../translator/index.ts";
import type { Arena } from "./arena.ts";
import { type Batch, picked, pickedIds, type Texts } from "./batch.ts";
import { BLOCK_KEYS, type Block, NO_ENTRY } from "./block-cache.ts";

/** A key may have any number of rows, so matches are handed on this many at a time. */
const MOST_MATCHES = 4096;

/** The blocks that some keys lie in. */
export interface KeyPlaces {
  numbers: number[];
  /** For each key, its block's place among those, and its own place in that. */
  blockOf: Int32Array;
  offsetOf: Int32Array;
}

export function placesOf(keys: Float64Array, arena: Arena): KeyPlaces {
  const places = new Map<number, number>();
  const blockOf = arena.integers(keys.length);
  const offsetOf = arena.integers(keys.length);
  let firstKey = Number.NEGATIVE_INFINITY;
  let place = 0;
  for (let row = 0; row < keys.length; row++) {
    const key = keys[row];
    if (key < firstKey || key >= firstKey + BLOCK_KEYS) {
      const number = Math.floor(key / BLOCK_KEYS);
      place = places.get(number) ?? places.set(number, places.size).size - 1;
      firstKey = number * BLOCK_KEYS;
    }
    blockOf[row] = place;
    offsetOf[row] = key - firstKey;
  }
  return { numbers: [...places.keys()], blockOf, offsetOf };
}

/** Pairs of a solution and an entry of its key's block. */
interface Matches {
  rows: Int32Array;
  entries: Int32Array;
}

export class BlockJoin {
  readonly #batch: Batch;
  readonly #lookUp: LookUp;
  readonly #places: KeyPlaces;
  readonly #blocks: readonly Block[];
  readonly #arena: Arena;
  /** Where the last matches ended. */
  #row = 0;
  #entry: number | undefined;

  constructor(batch: Batch, lookUp: LookUp, places: KeyPlaces, blocks: readonly Block[], arena: Arena) {
    this.#arena = arena;
    this.#batch = batch;
    this.#lookUp = lookUp;
    this.#places = places;
    this.#blocks = blocks;
  }

  /** Each is overwritten by the next. */
  *batches(): Generator<Batch> {
    const { used } = this.#arena;
    const { count } = this.#batch;
    const room = this.#blocks.some(({ next }) => next) ? Math.max(count, MOST_MATCHES) : count;
    while (this.#row < count) {
      this.#arena.used = used;
      const found = this.#nextMatches(room);
      if (this.#lookUp.isTotal && found.rows.length !== count) {
        throw new PeriplusError("store", "The dictionary lacks a node of the result: run periplus check");
      }
      const matches = this.#passing(found);
      if (matches.rows.length > 0) yield this.#joined(matches);
    }
  }

  #nextMatches(room: number): Matches {
    const { blockOf, offsetOf } = this.#places;
    const blocks = this.#blocks;
    const rows = this.#arena.integers(room);
    const entries = this.#arena.integers(room);
    let count = 0;
    let row = this.#row;
    let entry = this.#entry ?? blocks[blockOf[row]].first[offsetOf[row]];
    for (;;) {
      if (entry === NO_ENTRY) {
        if (++row === blockOf.length) break;
        entry = blocks[blockOf[row]].first[offsetOf[row]];
        continue;
      }
      if (count === room) break;
      rows[count] = row;
      entries[count++] = entry;
      const { next } = blocks[blockOf[row]];
      entry = next === undefined ? NO_ENTRY : next[entry];
    }
    this.#row = row;
    this.#entry = entry;
    return { rows: rows.subarray(0, count), entries: entries.subarray(0, count) };
  }

  #passing(found: Matches): Matches {
    const { ids, tests } = this.#lookUp;
    let matches = found;
    for (const [column, name] of ids.entries()) {
      const bound = this.#batch.ids.get(name);
      if (bound)
        matches = keepEqual(matches, this.#numbers(matches, column), pickedIds(bound, matches.rows, this.#arena));
    }
    for (const [at, comparisons] of tests.entries()) {
      for (const comparison of comparisons) {
        matches = keepPassing(matches, this.#numbers(matches, ids.length + at), comparison);
      }
    }
    return matches;
  }

  #joined(matches: Matches): Batch {
    const joined = picked(this.#batch, matches.rows, this.#arena);
    for (const [column, name] of this.#lookUp.ids.entries()) {
      if (!joined.ids.has(name)) joined.ids.set(name, this.#numbers(matches, column));
    }
    for (const [column, name] of this.#lookUp.texts.entries()) joined.texts.set(name, this.#texts(matches, column));
    return joined;
  }

  #numbers({ rows, entries }: Matches, column: number): Float64Array {
    const { blockOf } = this.#places;
    const columns = this.#blocks.map(({ numbers }) => numbers[column]);
    const numbers = this.#arena.doubles(rows.length);
    for (let at = 0; at < rows.length; at++) numbers[at] = columns[blockOf[rows[at]]][entries[at]];
    return numbers;
  }

  #texts({ rows, entries }: Matches, column: number): Texts {
    const { blockOf } = this.#places;
    const columns = this.#blocks.map(({ texts }) => texts[column]);
    const spans = this.#arena.integers(rows.length * 3);
    for (let at = 0; at < rows.length; at++) {
      const block = blockOf[rows[at]];
      const { offsets } = columns[block];
      spans[at * 3] = block;
      spans[at * 3 + 1] = offsets[entries[at]];
      spans[at * 3 + 2] = offsets[entries[at] + 1];
    }
    return { views: columns.map(({ view }) => view), spans };
  }
}

function keepEqual({ rows, entries }: Matches, values: Float64Array, wanted: Float64Array): Matches {
  let kept = 0;
  for (let at = 0; at < rows.length; at++) {
    if (values[at] !== wanted[at]) continue;
    rows[kept] = rows[at];
    entries[kept++] = entries[at];
  }
  return { rows: rows.subarray(0, kept), entries: entries.subarray(0, kept) };
}

function keepPassing({ rows, entries }: Matches, values: Float64Array, comparison: Comparison): Matches {
  let kept = 0;
  for (let at = 0; at < rows.length; at++) {
    if (!holds(values[at], comparison)) continue;
    rows[kept] = rows[at];
    entries[kept++] = entries[at];
  }
  return { rows: rows.subarray(0, kept), entries: entries.subarray(0, kept) };
}
