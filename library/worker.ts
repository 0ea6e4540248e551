import { joinCluster, type TaskEvent, type WorkerDescription, workersOf } from "../workers/index.ts";
import { clusterSettings, type ResourceOptions, resourcesFor } from "./resources.ts";
import { allowedFolders } from "./worker-folders.ts";

export type { TaskEvent, WorkerDescription };

export interface WorkerOptions extends ResourceOptions {
  cluster: string;
  /** Stores, or folders of stores, which tasks may read and write. By default any folder that is a store. */
  stores?: readonly string[];
  /** Folders that tasks may read. With no `stores` either, the current one, unless it holds the home folder. */
  inputs?: readonly string[];
  onTask?(event: TaskEvent): void;
}

export interface RunningWorker {
  /** The cluster's URL without its password. */
  readonly address: string;
  /** Takes no more tasks, and finishes those it has. */
  close(): Promise<void>;
}

/**
 * Makes this process a worker of a cluster.
 *
 * @example
 * const worker = await startWorker({ cluster: "redis://queue:6379", stores: ["/data/places"] });
 */
export async function startWorker(options: WorkerOptions): Promise<RunningWorker> {
  const { onTask, onWarning } = options;
  const settings = { ...clusterSettings(options.cluster, options), ...resourcesFor(options) };
  return joinCluster({ ...settings, folders: allowedFolders(options), onTask, onWarning });
}

/** The workers that are connected to a cluster and not frozen. */
export async function listWorkers(cluster: string, options: ResourceOptions = {}): Promise<WorkerDescription[]> {
  return workersOf(clusterSettings(cluster, options));
}
