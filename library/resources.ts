import { availableParallelism, totalmem } from "node:os";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { PeriplusError } from "../rdf/index.ts";
import { LocalPool } from "../workers/index.ts";

export interface ResourceOptions {
  /** Bytes for this process and its workers together. By default half of the machine's, up to 16 GB. */
  memory?: number;
  /** How many worker processes to use. By default one for each core, as far as the memory allows. */
  workers?: number;
}

export interface Resources {
  memory: number;
  pool: LocalPool;
}

const MB = 2 ** 20;
const MEMORY_PER_WORKER = 384 * MB;

// The extension differs between the sources and the build.
const WORKER_SCRIPT = fileURLToPath(new URL(`worker-process${extname(import.meta.url)}`, import.meta.url));

// Workers hold nothing but caches, so all the stores of a program share them.
const pools = new Map<number, LocalPool>();

export function resourcesFor(options: ResourceOptions = {}): Resources {
  const machine = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  const memory = options.memory ?? Math.min(machine / 2, 16 * 1024 * MB);
  const affordable = Math.max(1, Math.floor(memory / MEMORY_PER_WORKER));
  const workers = options.workers ?? Math.min(availableParallelism(), affordable);
  if (!(memory > 0)) throw new PeriplusError("usage", `The memory must be a number of bytes, not ${memory}`);
  if (!Number.isInteger(workers) || workers < 1) {
    throw new PeriplusError("usage", `The number of workers must be 1 or more, not ${workers}`);
  }
  const pool = pools.get(workers) ?? new LocalPool(WORKER_SCRIPT, workers);
  pools.set(workers, pool);
  return { memory, pool };
}
