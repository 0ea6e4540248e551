import { HttpError } from "./http-errors.ts";

/** Lets a number of requests work at once and a number more wait, in order of arrival. It refuses the rest. */
export class Gate {
  running = 0;
  readonly #places: number;
  readonly #queueLength: number;
  readonly #waiting = new Set<() => void>();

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
      const admit = () => {
        this.#waiting.delete(admit);
        this.running++;
        resolve();
      };
      signal.addEventListener("abort", () => (this.#waiting.delete(admit) ? reject(signal.reason) : this.#leave()));
      if (isFull) this.#waiting.add(admit);
      else admit();
    });
  }

  #leave(): void {
    this.running--;
    const [admitNext] = this.#waiting;
    admitNext?.();
  }
}
