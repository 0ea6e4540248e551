import { closeSync, createReadStream, mkdtempSync, openSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../../rdf/index.ts";
import { type Answer, answerOf } from "./answer.ts";

/** One execution of a query. */
export interface Run {
  ms: number;
  bytes: number;
  answer?: Answer;
}

/** Runs a query once; with `check`, also digests its answer. Gives nothing if it ran out of time. */
export type Runner = (check: boolean) => Promise<Run | undefined>;

/** Times are in milliseconds. */
export type Measurement =
  | { status: "done"; cold: number; warm: number; answer: Answer }
  | { status: "timed out"; limit: number }
  | { status: "failed"; message: string }
  | { status: "not run" };

export interface Repeats {
  runs: number;
  /** Milliseconds for one run. */
  limit: number;
  /** The second run, which may fill caches and go another way than the first, is checked instead of timed. */
  settles?: boolean;
}

/** Slow queries vary little: warm runs end after this many milliseconds, and a very slow query has none unless it settles. */
const REPEAT_BUDGET = 3000;
const TOO_SLOW_TO_REPEAT = 15_000;

export async function timed<Value>(work: () => Promise<Value> | Value): Promise<{ ms: number; value: Value }> {
  const started = performance.now();
  const value = await work();
  return { ms: performance.now() - started, value };
}

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/**
 * Times a query from its text to its last byte of CSV. To check it, the bytes go to a file and are digested after the
 * clock has stopped, so that checking adds to neither the time nor the memory of the engine.
 */
export async function timeCsv(start: () => Promise<Chunks> | Chunks, check: boolean): Promise<Run> {
  if (!check) return drain(start, () => {});
  const folder = mkdtempSync(join(tmpdir(), "periplus-answer-"));
  const file = join(folder, "answer.csv");
  const descriptor = openSync(file, "w");
  try {
    const run = await drain(start, (chunk) => writeFileSync(descriptor, chunk));
    return { ...run, answer: await answerOf(createReadStream(file)) };
  } finally {
    closeSync(descriptor);
    rmSync(folder, { recursive: true });
  }
}

async function drain(start: () => Promise<Chunks> | Chunks, take: (chunk: Uint8Array) => void): Promise<Run> {
  let bytes = 0;
  const { ms } = await timed(async () => {
    for await (const chunk of await start()) {
      bytes += chunk.length;
      take(chunk);
    }
  });
  return { ms, bytes };
}

/** The first run is the cold time; the median of the others is the warm time. */
export async function measure(run: Runner, { runs, limit, settles }: Repeats): Promise<Measurement> {
  try {
    const first = await run(true);
    if (!first?.answer) return { status: "timed out", limit };
    const times: number[] = [];
    const repeats = settles || first.ms < TOO_SLOW_TO_REPEAT ? runs : 0;
    const second = settles && repeats > 0 ? await run(true) : first;
    if (second && second.answer?.digest !== first.answer.digest) throw new Error("The second run gave another answer");
    for (let spent = 0; times.length < repeats && spent < REPEAT_BUDGET; ) {
      const repeat = await run(false);
      if (!repeat) break;
      if (repeat.bytes !== first.bytes)
        throw new Error(`One run gave ${first.bytes} bytes and another ${repeat.bytes}`);
      times.push(repeat.ms);
      spent += repeat.ms;
    }
    return { status: "done", cold: first.ms, warm: times.length > 0 ? median(times) : first.ms, answer: first.answer };
  } catch (error) {
    return { status: "failed", message: messageOf(error) };
  }
}

/** How many times as fast `ours` is. If `theirs` timed out, this is a lower bound; if ours did not finish, zero. */
export function speedUp(ours: Measurement, theirs: Measurement): number {
  if (theirs.status === "failed" || theirs.status === "not run") return Number.NaN;
  if (ours.status !== "done") return 0;
  return (theirs.status === "done" ? theirs.warm : theirs.limit) / ours.warm;
}

export function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const place = (sorted.length - 1) * share;
  return (sorted[Math.floor(place)] + sorted[Math.ceil(place)]) / 2;
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
