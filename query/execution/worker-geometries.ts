import { GeometryPartitions } from "../../storage/index.ts";

let partitions: GeometryPartitions | undefined;

/** This worker's cache. Call it at the start of a task, when nothing of the last one is in use any more. */
export function workerPartitions(cacheBytes: number): GeometryPartitions {
  partitions ??= new GeometryPartitions(cacheBytes);
  partitions.sweep();
  return partitions;
}
