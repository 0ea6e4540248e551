export { AllowedFolders, isInside, realPath } from "./allowed-folders.ts";
export type { ClusterExecutor } from "./cluster-executor.ts";
export type { ClusterWorker, TaskEvent } from "./cluster-worker.ts";
export { LocalPool } from "./local-pool.ts";
export { serveTasks, type TaskFamilies } from "./serve-tasks.ts";
export * from "./task.ts";

import type { CoordinatorSettings } from "./cluster-executor.ts";
import type { WorkerSettings } from "./cluster-worker.ts";

// Only a cluster waits for BullMQ to load.
export async function connectToCluster(settings: CoordinatorSettings) {
  return (await import("./cluster-executor.ts")).ClusterExecutor.connect(settings);
}

export async function joinCluster(settings: WorkerSettings) {
  return (await import("./cluster-worker.ts")).ClusterWorker.start(settings);
}
