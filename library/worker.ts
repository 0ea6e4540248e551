import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { PeriplusError } from "../rdf/index.ts";
import { isInside, SHARED_SCRATCH } from "../storage/index.ts";
import {
  AllowedFolders,
  joinCluster,
  realPath,
  type TaskEvent,
  type WorkerDescription,
  workersOf,
} from "../workers/index.ts";
import { clusterSettings, type ResourceOptions, resourcesFor } from "./resources.ts";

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

const WRITTEN_FIELDS = new Set(["folder", "output", "scratch", "stem"]);
const TEXT_FIELDS = new Set([
  ...["label", "name", "names", "columns", "delimiter", "nulls", "file", "query", "password"],
  ...["iterator", "reference", "references", "requires", "texts", "value", "base", "graph", "prefix"],
  ...["sql", "lex", "type", "datatype", "crs"],
]);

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

export function allowedFolders(given: Pick<WorkerOptions, "stores" | "inputs">): AllowedFolders {
  const stores = (given.stores ?? []).map(realFolder);
  const areDefaults = stores.length === 0 && !given.inputs?.length;
  const here = isInside(homedir(), process.cwd()) ? [] : [process.cwd()];
  const inputs = (areDefaults ? here : (given.inputs ?? [])).map(realFolder);
  const mayRead = (path: string) => inputs.some((folder) => isInside(path, folder));
  const mayWrite = (path: string) =>
    stores.length === 0
      ? liesIn(path, isScratch) || liesIn(path, isStore)
      : stores.some((folder) => isInside(path, folder)) || (mayRead(path) && liesIn(path, isScratch));
  return new AllowedFolders({ mayRead, mayWrite, areDefaults, textFields: TEXT_FIELDS, writtenFields: WRITTEN_FIELDS });
}

function realFolder(folder: string): string {
  const real = realPath(resolve(folder));
  if (real === undefined) throw new PeriplusError("usage", `${folder} cannot be a folder`);
  return real;
}

function liesIn(path: string, isWanted: (folder: string) => boolean): boolean {
  return dirname(path) !== path && (isWanted(path) || liesIn(dirname(path), isWanted));
}

function isStore(folder: string): boolean {
  return existsSync(join(folder, "manifests")) && existsSync(join(folder, "segments"));
}

function isScratch(folder: string): boolean {
  return basename(folder) === SHARED_SCRATCH;
}
