const TEXT_LENGTH = 1 << 15;
const BLOCK_BYTES = 1 << 20;
const MOST_BYTES_PER_UNIT = 3;

/** Gathers lines of N-Quads into blocks of bytes. A block is overwritten once `take` has returned. */
export class LineSink {
  lines = 0;
  readonly #take: (block: Buffer) => void;
  readonly #block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
  #filled = 0;
  #text = "";

  constructor(take: (block: Buffer) => void) {
    this.#take = take;
  }

  add(line: string): void {
    this.lines++;
    this.#text += line;
    if (this.#text.length >= TEXT_LENGTH) this.#encode();
  }

  flush(): void {
    this.#encode();
    this.#handOver();
  }

  #encode(): void {
    const most = this.#text.length * MOST_BYTES_PER_UNIT;
    if (this.#filled + most > BLOCK_BYTES) this.#handOver();
    if (most > BLOCK_BYTES) this.#take(Buffer.from(this.#text));
    else this.#filled += this.#block.write(this.#text, this.#filled);
    this.#text = "";
  }

  #handOver(): void {
    if (this.#filled > 0) this.#take(this.#block.subarray(0, this.#filled));
    this.#filled = 0;
  }
}
