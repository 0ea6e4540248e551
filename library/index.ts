export {
  type Evaluation,
  type JedaiConfiguration,
  type LinkMethod,
  type LinkOptions,
  type LinkProgress,
  type LinkRelation,
  type LinkReport,
  type LinkSide,
  readJedaiConfiguration,
} from "./linking.ts";
export type { DataInput, InputOptions, LoadInput, QuadInput } from "./load-inputs.ts";
export type { ResourceOptions } from "./resources.ts";
export { type CompactOptions, type LoadOptions, type LoadReport, Store, type StoreOptions } from "./store.ts";
export type { StoreInfo } from "./store-info.ts";
export * from "./transform.ts";
export {
  listWorkers,
  type RunningWorker,
  startWorker,
  type TaskEvent,
  type WorkerDescription,
  type WorkerOptions,
} from "./worker.ts";
