// What coordinators and workers agree on: the names of queues and connections, and the contents of a job.
import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import type { Redis } from "ioredis";
import type { TaskFailure } from "./messages.ts";
import { connectedClients, connectToRedis } from "./redis-connection.ts";

export interface ClusterSettings {
  url: string;
  /** Each version has a queue of its own, so a worker never takes a task of another. */
  version: string;
  /** Milliseconds of silence after which Redis or a worker counts as lost. */
  timeout: number;
}

export interface JobData {
  input: unknown;
  /** The name of the connection that waits for the output. */
  coordinator: string;
}

export interface JobFailure extends TaskFailure {
  /** The task names a file out of the reach of a worker that was given no folders. */
  isOutOfReach?: boolean;
}

export const CANCELLATIONS = "periplus-cancellations";
export const CANCEL_EVENT = "cancel";

export function queueName(version: string): string {
  return `periplus-${version}`;
}

export interface WorkerDescription {
  version: string;
  slots: number;
  /** Bytes for each slot. */
  memory: number;
  timeout: number;
  host: string;
}

const WORKER = "periplus-worker";

/** A worker describes itself in its connection's name, so Redis's list of clients is the list of workers. */
export function workerName({ version, slots, memory, timeout }: Omit<WorkerDescription, "host">): string {
  return [WORKER, version, encodeURIComponent(hostname()), slots, Math.round(memory), timeout, randomUUID()].join("/");
}

/** A worker looks for stalled jobs twice within its timeout, so one that has long been silent is frozen. */
export async function liveWorkers(redis: Redis): Promise<WorkerDescription[]> {
  const workers = new Map<string, WorkerDescription>();
  for (const { name, idle } of await connectedClients(redis)) {
    const [kind, version, host, ...numbers] = name.split("/");
    const [slots, memory, timeout] = numbers.map(Number);
    if (kind !== WORKER || (idle - 1) * 1000 > timeout) continue;
    workers.set(name, { version, host: decodeURIComponent(host), slots, memory, timeout });
  }
  return [...workers.values()];
}

export async function lookForWorkers({ url, timeout }: ClusterSettings): Promise<WorkerDescription[]> {
  const { redis } = await connectToRedis(url, "periplus-visitor", timeout);
  return liveWorkers(redis).finally(() => redis.disconnect());
}
