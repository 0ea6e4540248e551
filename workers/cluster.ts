// The ways in to a cluster. Only a program that takes one waits for BullMQ to load.
import type { CoordinatorSettings } from "./cluster-executor.ts";
import type { ClusterSettings } from "./cluster-jobs.ts";
import type { WorkerSettings } from "./cluster-worker.ts";

export type { WorkerDescription } from "./cluster-jobs.ts";
export type { TaskEvent } from "./cluster-worker.ts";

export async function connectToCluster(settings: CoordinatorSettings) {
  return (await import("./cluster-executor.ts")).ClusterExecutor.connect(settings);
}

export async function joinCluster(settings: WorkerSettings) {
  return (await import("./cluster-worker.ts")).ClusterWorker.start(settings);
}

export async function workersOf(settings: ClusterSettings) {
  return (await import("./cluster-jobs.ts")).lookForWorkers(settings);
}
