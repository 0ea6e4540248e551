import { createRequire } from "node:module";
import { availableParallelism, totalmem } from "node:os";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { PeriplusError } from "../rdf/index.ts";
import { FORMAT_VERSION } from "../storage/index.ts";
import { connectToCluster, type Executor, LocalPool } from "../workers/index.ts";

export interface ResourceOptions {
  /** Bytes for this process and its workers together. By default half of the machine's, up to 16 GB. */
  memory?: number;
  /** How many worker processes to use. By default one for each core, as far as the memory allows. */
  workers?: number;
  /** A redis:// or rediss:// URL. Tasks then run on the `periplus worker` processes that have the same one. */
  cluster?: string;
  /** Milliseconds of silence after which Redis or a worker counts as lost. By default 8,000. */
  clusterTimeout?: number;
  /** Hears of trouble that did not stop the work. */
  onWarning?(message: string): void;
}

export interface Resources {
  memory: number;
  pool: LocalPool;
}

export interface OpenResources {
  memory: number;
  executor: Executor;
  localPool: Executor;
  close(): Promise<void>;
}

const CLUSTER_TIMEOUT_MS = 8000;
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

/** The cluster if the options name one, or else the local pool. */
export async function openResources(options: ResourceOptions): Promise<OpenResources> {
  const { memory, pool } = resourcesFor(options);
  if (options.cluster === undefined) return { memory, executor: pool, localPool: pool, close: async () => {} };
  const settings = clusterSettings(options.cluster, options);
  const executor = await connectToCluster({ ...settings, fallback: pool, onWarning: options.onWarning });
  return { memory, executor, localPool: pool, close: () => executor.close() };
}

export function clusterSettings(url: string, { clusterTimeout: timeout = CLUSTER_TIMEOUT_MS }: ResourceOptions) {
  if (!(timeout >= 1000)) throw new PeriplusError("usage", "The cluster's timeout must be a second or more");
  const { version } = createRequire(import.meta.url)("periplus/package.json");
  return { url, timeout: Math.ceil(timeout), version: `${version}+format${FORMAT_VERSION}` };
}
