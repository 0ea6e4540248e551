import type { Executor } from "../workers/index.ts";

export interface LoadProgress {
  phase: "reading" | "numbering" | "routing" | "writing" | "linking";
  /** Of this phase, from 0 to 1. */
  fraction: number;
  /** Statements read so far. */
  statements: number;
}

export interface SkippedStatement {
  source: string;
  line: number;
  reason: string;
}

export interface LoadSettings {
  executor: Executor;
  /** Bytes for the whole load, workers included. */
  memory: number;
  skipErrors?: boolean;
  assumeLonLat?: boolean;
  /** About how many bytes of triples make a partition. By default as many as the memory allows. */
  partitionBytes?: number;
  /** In the vertical layout, a predicate with fewer triples in a partition goes to the shared table. */
  minTableRows?: number;
  onProgress?(progress: LoadProgress): void;
  onSkipped?(statement: SkippedStatement): void;
}

export const MIN_TABLE_ROWS = 1024;

const MB = 2 ** 20;

function clamp(value: number, least: number, most: number): number {
  return Math.round(Math.min(most, Math.max(least, value)));
}

export function taskMemory({ memory, executor }: LoadSettings): number {
  return executor.taskMemory ?? memory / executor.concurrency;
}

/** A task holds its data about three times over, and freed buffers linger until the next collection. */
export function pieceBytes(settings: LoadSettings, inputBytes: number): number {
  const allowed = clamp(taskMemory(settings) / 24, 2 * MB, 32 * MB);
  return clamp(inputBytes / settings.executor.concurrency / 2, 2 * MB, allowed);
}

export function partitionBytes(settings: LoadSettings, totalBytes: number): number {
  const { concurrency } = settings.executor;
  const allowed = clamp(taskMemory(settings) / 16, 4 * MB, 96 * MB);
  // Equal partitions, as many as give every worker the same number, unless that makes them small.
  const shared = Math.ceil(totalBytes / allowed / concurrency) * concurrency;
  const count = Math.min(shared, Math.ceil(totalBytes / Math.min(allowed, 8 * MB)));
  return settings.partitionBytes ?? (count > 1 ? Math.ceil(totalBytes / count) : allowed);
}

/** What DuckDB may hold in the steps that see all the nodes at once, while the workers are idle. */
export function coordinatorMemory({ memory }: LoadSettings): number {
  return Math.max(96 * MB, memory * 0.35);
}
