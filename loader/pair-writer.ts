import { type IdRange, PackedNumbers } from "../storage/index.ts";

/** A Parquet file of (s, o, bits): two nodes' ids, and a bit for each triple between them. */
export interface PairFile {
  path: string;
  subjects: IdRange;
  triples: number;
}

export interface SampledPairs extends PairFile {
  /** The subjects of triples at even steps through the file. */
  sample: number[];
}

const SCHEMA = { s: "int64", o: "int64", bits: "int32" } as const;
const MOST_SAMPLES = 96;
/** Odd, or a sample of pairs that alternate with their inverses would have only the one kind. */
const THINNING = 3;

/** Writes pairs in any order, and notes what is needed to share them out by subject. */
export class PairWriter {
  readonly #path: string;
  readonly #file: PackedNumbers<keyof typeof SCHEMA>;
  #least = Number.POSITIVE_INFINITY;
  #greatest = Number.NEGATIVE_INFINITY;
  #triples = 0;
  #sample: number[] = [];
  #step = 1;

  constructor(path: string) {
    this.#path = path;
    this.#file = new PackedNumbers(path, SCHEMA);
  }

  add(subject: number, object: number, bits: number): void {
    const { columns, row } = this.#file;
    columns.s[row] = subject;
    columns.o[row] = object;
    columns.bits[row] = bits;
    this.#file.endRow();
    if (subject < this.#least) this.#least = subject;
    if (subject > this.#greatest) this.#greatest = subject;
    for (let rest = bits; rest !== 0; rest &= rest - 1) {
      if (this.#triples++ === this.#sample.length * this.#step) this.#takeSample(subject);
    }
  }

  close(): SampledPairs {
    this.#file.close();
    return { path: this.#path, subjects: [this.#least, this.#greatest], triples: this.#triples, sample: this.#sample };
  }

  #takeSample(subject: number): void {
    if (this.#sample.push(subject) < MOST_SAMPLES) return;
    this.#sample = this.#sample.filter((_, at) => at % THINNING === 0);
    this.#step *= THINNING;
  }
}
