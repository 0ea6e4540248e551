import type { AnyTask } from "../workers/index.ts";
import { compute } from "./execution/compute-task.ts";
import { prepareBatch } from "./execution/geometry-parts.ts";
import { listKeys } from "./execution/join-keys-task.ts";
import { findNearest } from "./execution/join-nearest-task.ts";
import { joinParts } from "./execution/join-task.ts";
import { runShard } from "./execution/sql-task.ts";
import { joinTimed } from "./execution/timed-join-task.ts";

export { QueryEngine } from "./engine.ts";
export { cancellation } from "./execution/cancellation.ts";
export type { GraphSelection } from "./execution/exporting.ts";
export type { FeatureCounts, FeatureRequest, FoundFeatures } from "./execution/features.ts";
export type { UpdateReport } from "./execution/updating.ts";
export { workerPartitions } from "./execution/worker-geometries.ts";
export type { ExplainedStage, Explanation } from "./explanation.ts";
export type { Optimisations, QueryOptions } from "./options.ts";
export * from "./results/index.ts";
export { SparqlSyntaxError } from "./syntax/syntax-error.ts";

export const QUERY_TASKS: readonly AnyTask[] = [
  compute,
  prepareBatch,
  joinParts,
  listKeys,
  findNearest,
  joinTimed,
  runShard,
];
