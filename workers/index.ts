export { AllowedFolders, realPath } from "./allowed-folders.ts";
export * from "./cluster.ts";
export { LocalPool } from "./local-pool.ts";
export { serveTasks, type TaskFamilies } from "./serve-tasks.ts";
export * from "./task.ts";
