import { seeded } from "../../geometry/kernel/seeded.ts";

/** Seeded choices. */
export class Chance {
  readonly #next: () => number;

  constructor(seed: number) {
    this.#next = seeded(Math.imul(seed, 0x9e3779b1));
  }

  below(count: number): number {
    return Math.floor(this.#next() * count);
  }

  happens(probability: number): boolean {
    return this.#next() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** Calls one of the makers, each as often as its weight says. */
  weighted<T>(...makers: [weight: number, make: () => T][]): T {
    let left = this.#next() * makers.reduce((sum, [weight]) => sum + weight, 0);
    for (const [weight, make] of makers) {
      left -= weight;
      if (left < 0) return make();
    }
    throw new Error("No maker has any weight");
  }

  several<T>(least: number, most: number, make: (at: number) => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, at) => make(at));
  }

  /** At least one, and none twice. */
  some<T>(items: readonly T[], most = items.length): T[] {
    return [...new Set(this.several(1, most, () => this.pick(items)))];
  }
}
