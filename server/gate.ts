import { HttpError } from "./http-errors.ts";

/** Lets a number of requests work at once and a number more wait, in order of arrival. It refuses the rest. */
export class Gate {
  running = 0;
  readonly #places: number;
  readonly #queueLength: number;
  readonly #waiting = new Map<() => void, (reason: unknown) => void>();

  constructor(places: number, queueLength: number) {
    this.#places = places;
    this.#queueLength = queueLength;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /** Waits for a place, and holds it until the signal aborts. */
  enter(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const isFull = this.running >= this.#places;
      if (isFull && this.waiting >= this.#queueLength)
        throw new HttpError(503, "The server is busy: try again shortly");
      let isInside = false;
      const admit = () => {
        this.#waiting.delete(admit);
        isInside = true;
        this.running++;
        resolve();
      };
      signal.addEventListener("abort", () => {
        if (isInside) this.#leave();
        else if (this.#waiting.delete(admit)) reject(signal.reason);
      });
      if (isFull) this.#waiting.set(admit, reject);
      else admit();
    });
  }

  turnAway(reason: Error): void {
    for (const reject of this.#waiting.values()) reject(reason);
    this.#waiting.clear();
  }

  #leave(): void {
    this.running--;
    const [admitNext] = this.#waiting.keys();
    admitNext?.();
  }
}
