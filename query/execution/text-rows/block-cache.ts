import { LRUCache } from "lru-cache";
import { viewOf } from "../../../geometry/index.ts";
import {
  bytesOf,
  doublesOf,
  endToEnd,
  type IdRange,
  joinedBytes,
  meetsAny,
  type PackedBytes,
  type Session,
} from "../../../storage/index.ts";
import type { LookUp, TextRequest } from "../../translator/index.ts";

/** About two row groups of a table, since features and their geometries take turns in the order of ids. */
export const BLOCK_KEYS = 32_768;
export const NO_ENTRY = -1;

/** Entry `n` is the bytes from `offsets[n]` to `offsets[n + 1]`. */
export interface BlockTexts {
  view: DataView;
  offsets: Uint32Array;
}

/** The rows of a look-up for one range of keys. The entries of a key form a chain. */
export interface Block {
  /** By key, counted from the block's first. */
  first: Int32Array;
  /** By entry. Absent when no key has several. */
  next: Int32Array | undefined;
  numbers: Float64Array[];
  texts: BlockTexts[];
}

/** One statement reads up to this many neighbours, as setting it up takes longer than reading one. */
const MOST_READ_AT_ONCE = 8;
/** A block has the text of every key, and SQL makes only those of the solutions. With fewer than this, SQL is quicker. */
const SOLUTIONS_A_BLOCK = BLOCK_KEYS;
const REMEMBERED_MISSES = 50_000;

const keysOf = (first: number, last = first): IdRange => [first * BLOCK_KEYS, (last + 1) * BLOCK_KEYS - 1];

/** Decoded blocks of the store's tables, as a database's buffer pool holds its pages. It holds no query's result. */
export class BlockCache {
  readonly capacity: number;
  /** Blocks that were read together share their memory, so they stay and go together. */
  readonly #runs: LRUCache<string[], true>;
  readonly #blocks = new Map<string, { block: Block; run: string[] }>();
  readonly #missed = new LRUCache<string, true>({ max: REMEMBERED_MISSES });

  constructor(capacity: number) {
    this.capacity = capacity;
    const forget = (_: true, run: string[]) => {
      for (const key of run) if (this.#blocks.get(key)?.run === run) this.#blocks.delete(key);
    };
    this.#runs = new LRUCache({ maxSize: Math.ceil(capacity), dispose: forget });
  }

  /** For one query. Blocks are worth reading if they pay for themselves in it, or an earlier one has wanted them too. */
  admission(): TextRequest["admits"] {
    const ownMisses = new Set<string>();
    const isUnheard = (block: string) => !this.#blocks.has(block) && (ownMisses.has(block) || !this.#missed.has(block));
    return (lookUps, solutions) => {
      const wanted = lookUps.flatMap((lookUp) => blocksIn(lookUp.expected).map((at) => lookUp.identify(keysOf(at))));
      const unheard = [...new Set(wanted)].filter(isUnheard);
      for (const block of unheard) {
        ownMisses.add(block);
        this.#missed.set(block, true);
      }
      return unheard.length * SOLUTIONS_A_BLOCK <= solutions;
    };
  }

  /** `session` is called only if a block has to be read. */
  async get(lookUp: LookUp, numbers: readonly number[], session: () => Promise<Session>): Promise<Block[]> {
    const blocks: Block[] = [];
    for (const number of numbers) {
      const known = this.#blocks.get(lookUp.identify(keysOf(number)));
      if (known) this.#runs.get(known.run);
      blocks.push(known?.block ?? (await this.#read(lookUp, number, session)));
    }
    return blocks;
  }

  async #read(lookUp: LookUp, number: number, session: () => Promise<Session>): Promise<Block> {
    const isWanted = (at: number) =>
      meetsAny(lookUp.expected, keysOf(at)) && !this.#blocks.has(lookUp.identify(keysOf(at)));
    let [first, last] = [number, number];
    while (last - first + 1 < MOST_READ_AT_ONCE && isWanted(last + 1)) last++;
    while (last - first + 1 < MOST_READ_AT_ONCE && isWanted(first - 1)) first--;
    const run = await readRun(await session(), lookUp, keysOf(first, last));
    const blockAt = (at: number) => ({
      ...run,
      first: run.first.subarray((at - first) * BLOCK_KEYS, (at - first + 1) * BLOCK_KEYS),
    });
    const keys = Array.from({ length: last - first + 1 }, (_, at) => lookUp.identify(keysOf(first + at)));
    this.#runs.set(keys, true, { size: sizeOf(run) });
    if (this.#runs.has(keys))
      for (const [at, key] of keys.entries()) this.#blocks.set(key, { block: blockAt(first + at), run: keys });
    return blockAt(number);
  }
}

function blocksIn(ranges: readonly IdRange[]): number[] {
  return ranges.flatMap((range) => {
    const [first, last] = range.map((key) => Math.floor(key / BLOCK_KEYS));
    return Array.from({ length: last - first + 1 }, (_, at) => first + at);
  });
}

function sizeOf({ first, next, numbers, texts }: Block): number {
  const arrays = [first, ...(next ? [next] : []), ...numbers, ...texts.flatMap(({ view, offsets }) => [view, offsets])];
  return arrays.reduce((sum, { byteLength }) => sum + byteLength, 0);
}

/** As one long block. */
async function readRun(session: Session, lookUp: LookUp, keys: IdRange): Promise<Block> {
  const query = lookUp.rowsOf(keys);
  const numbers = Array.from({ length: 1 + lookUp.ids.length + lookUp.tests.length }, (): Float64Array[] => []);
  const texts = lookUp.texts.map((): PackedBytes[] => []);
  for await (const chunk of query ? session.chunks(query) : []) {
    for (const [column, parts] of numbers.entries()) parts.push(doublesOf(chunk, column));
    for (const [at, parts] of texts.entries()) parts.push(bytesOf(chunk, numbers.length + at));
  }
  const [ownKeys, ...others] = numbers.map((parts) => endToEnd(Float64Array, parts));
  return { ...chained(ownKeys, keys), numbers: others, texts: texts.map(joinedTexts) };
}

function joinedTexts(parts: readonly PackedBytes[]): BlockTexts {
  const { bytes, offsets } = joinedBytes(parts);
  return { view: viewOf(bytes), offsets };
}

function chained(keys: Float64Array, [firstKey, lastKey]: IdRange): Pick<Block, "first" | "next"> {
  const first = new Int32Array(lastKey - firstKey + 1).fill(NO_ENTRY);
  const next = new Int32Array(keys.length);
  let hasRepeats = false;
  for (let entry = keys.length - 1; entry >= 0; entry--) {
    const key = (keys[entry] - firstKey) | 0;
    next[entry] = first[key];
    hasRepeats ||= first[key] !== NO_ENTRY;
    first[key] = entry;
  }
  return { first, next: hasRepeats ? next : undefined };
}
