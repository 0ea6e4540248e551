import { setImmediate } from "node:timers/promises";
import { viewOf } from "../../../geometry/index.ts";
import type { PackedBytes, Session } from "../../../storage/index.ts";
import type { Following, LookUp, TextRequest } from "../../translator/index.ts";
import { Arena } from "./arena.ts";
import { type Batch, type Texts, written } from "./batch.ts";
import type { BlockCache } from "./block-cache.ts";
import { BlockJoin, placesOf } from "./block-join.ts";

/** After this long without waiting for anything, other requests get their turn. */
const TURN_MS = 10;

export interface TextSetting {
  cache: BlockCache;
  signal: AbortSignal;
  /** For reading blocks while another session streams the solutions. */
  openSession(): Promise<Session>;
}

/** Runs a plan's look-ups on the solutions that it starts from. */
export async function* textRows(
  starts: AsyncIterable<Batch>,
  plan: Following,
  { variables, syntax }: TextRequest,
  setting: TextSetting,
): AsyncGenerator<PackedBytes> {
  const run = new LookUpRun(setting);
  const separators = syntax.separators.map((text) => viewOf(Buffer.from(text)));
  let left = plan.limit ?? Number.POSITIVE_INFINITY;
  try {
    for await (const start of starts) {
      for await (const { count, texts } of run.joined(start, plan.lookUps)) {
        const columns = variables.map((variable) => texts.get(variable) as Texts);
        yield written(columns, separators, Math.min(count, left));
        left -= count;
        if (left <= 0) return;
      }
    }
  } finally {
    run.close();
  }
}

class LookUpRun {
  readonly #setting: TextSetting;
  readonly #arena = Arena.take();
  #session: Session | undefined;
  #turnStarted = performance.now();

  constructor(setting: TextSetting) {
    this.#setting = setting;
  }

  /** Works depth first, so that it holds one batch for each look-up however many rows a key has. */
  async *joined(start: Batch, lookUps: readonly LookUp[]): AsyncGenerator<Batch> {
    this.#arena.used = 0;
    const stack: Iterator<Batch>[] = [[start].values()];
    while (stack.length > 0) {
      if (performance.now() - this.#turnStarted > TURN_MS) await this.#letOthersRun();
      const next = stack[stack.length - 1].next();
      const lookUp = lookUps.at(stack.length - 1);
      if (next.done) stack.pop();
      else if (!lookUp) yield next.value;
      else {
        const places = placesOf(next.value.ids.get(lookUp.key) as Float64Array, this.#arena);
        const blocks = await this.#setting.cache.get(lookUp, places.numbers, () => this.#open());
        stack.push(new BlockJoin(next.value, lookUp, places, blocks, this.#arena).batches());
      }
    }
  }

  close(): void {
    this.#session?.close();
    this.#arena.giveBack();
  }

  async #open(): Promise<Session> {
    this.#session ??= await this.#setting.openSession();
    return this.#session;
  }

  async #letOthersRun(): Promise<void> {
    await setImmediate();
    this.#turnStarted = performance.now();
    this.#setting.signal.throwIfAborted();
  }
}
