import { GeometryPartitions } from "../../storage/index.ts";

let partitions: GeometryPartitions | undefined;

/** This worker's cache. It frees the derived forms of evicted partitions, so no join may be under way. */
export function workerPartitions(cacheBytes: number): GeometryPartitions {
  partitions ??= new GeometryPartitions(cacheBytes);
  partitions.sweep();
  return partitions;
}
