const ARENA_BYTES = 4 << 20;
const MOST_IDLE = 8;

const idle: Arena[] = [];

/**
 * Hands out arrays with any contents from one piece of memory, like a stack. New buffers for every batch would have
 * V8 collect the whole heap every few queries.
 */
export class Arena {
  /** Set it back to an earlier value to free all that was handed out since. */
  used = 0;
  readonly #memory = new ArrayBuffer(ARENA_BYTES);

  static take(): Arena {
    return idle.pop() ?? new Arena();
  }

  giveBack(): void {
    this.used = 0;
    if (idle.length < MOST_IDLE) idle.push(this);
  }

  integers(count: number): Int32Array {
    const start = this.#claim(count * 4);
    return start < 0 ? new Int32Array(count) : new Int32Array(this.#memory, start, count);
  }

  doubles(count: number): Float64Array {
    const start = this.#claim(count * 8);
    return start < 0 ? new Float64Array(count) : new Float64Array(this.#memory, start, count);
  }

  #claim(bytes: number): number {
    const start = this.used;
    if (start + bytes > ARENA_BYTES) return -1;
    this.used += Math.ceil(bytes / 8) * 8;
    return start;
  }
}
