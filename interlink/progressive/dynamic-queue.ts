import type { WeighedPairs } from "./schedule.ts";

/** A geometry's pairs are ranked anew at each of its first matches, and later whenever those have grown by an eighth. */
const EXACT_MATCHES = 32;
const GROWTH = 1.125;
const GONE = -1;

interface Owner {
  waiting: number[];
  matches: number;
  /** How many of the matches its pairs' ranks reflect. */
  counted: number;
}

/** Pairs by their weights times 1 + q, where q counts the matches of their two geometries so far. */
export class DynamicQueue {
  size: number;
  readonly #pairs: WeighedPairs;
  readonly #sources = new Map<number, Owner>();
  readonly #targets: Map<number, Owner>;
  readonly #factors: Float64Array;
  /** A binary heap whose entries can be found, and so raised in place. */
  readonly #heap: Int32Array;
  readonly #slots: Int32Array;

  /** The pairs come best first, which is already the order of a heap. */
  constructor(pairs: WeighedPairs, isSelfLink: boolean) {
    this.size = pairs.sources.length;
    this.#pairs = pairs;
    this.#targets = isSelfLink ? this.#sources : new Map();
    this.#factors = new Float64Array(this.size).fill(1);
    this.#heap = new Int32Array(this.size).map((_, at) => at);
    this.#slots = this.#heap.slice();
    for (let pair = 0; pair < this.size; pair++) for (const owner of this.#ownersOf(pair)) owner.waiting.push(pair);
  }

  /** Takes the best pair out, and gives its place in the pairs. */
  pop(): number {
    const [best, last] = [this.#heap[0], this.#heap[--this.size]];
    let slot = 0;
    for (let child = 1; child < this.size; child = 2 * slot + 1) {
      if (child + 1 < this.size && this.#isBefore(this.#heap[child + 1], this.#heap[child])) child++;
      if (!this.#isBefore(this.#heap[child], last)) break;
      this.#put(this.#heap[child], slot);
      slot = child;
    }
    this.#put(last, slot);
    this.#slots[best] = GONE;
    return best;
  }

  /** The pair has qualified, so those that share a geometry with it move up. */
  reward(pair: number): void {
    for (const owner of this.#ownersOf(pair)) {
      if (++owner.matches > EXACT_MATCHES && owner.matches < owner.counted * GROWTH) continue;
      owner.waiting = owner.waiting.filter((waiting) => this.#slots[waiting] !== GONE);
      for (const waiting of owner.waiting) this.#raise(waiting, owner.matches - owner.counted);
      owner.counted = owner.matches;
    }
  }

  #ownersOf(pair: number): Owner[] {
    const ownerIn = (owners: Map<number, Owner>, rid: number) => {
      const known = owners.get(rid);
      const owner = known ?? { waiting: [], matches: 0, counted: 0 };
      if (!known) owners.set(rid, owner);
      return owner;
    };
    return [ownerIn(this.#sources, this.#pairs.sources[pair]), ownerIn(this.#targets, this.#pairs.targets[pair])];
  }

  #raise(pair: number, by: number): void {
    this.#factors[pair] += by;
    let slot = this.#slots[pair];
    while (slot > 0 && this.#isBefore(pair, this.#heap[(slot - 1) >> 1])) {
      this.#put(this.#heap[(slot - 1) >> 1], slot);
      slot = (slot - 1) >> 1;
    }
    this.#put(pair, slot);
  }

  #isBefore(a: number, b: number): boolean {
    const { main, secondary } = this.#pairs;
    const factors = this.#factors;
    const lead = main[a] * factors[a] - main[b] * factors[b] || secondary[a] * factors[a] - secondary[b] * factors[b];
    return (lead || b - a) > 0;
  }

  #put(pair: number, slot: number): void {
    this.#heap[slot] = pair;
    this.#slots[pair] = slot;
  }
}
