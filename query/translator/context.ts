import type { Snapshot } from "../../storage/index.ts";
import type { Operation } from "../algebra.ts";
import type { Optimisations } from "../options.ts";
import type { Thresholds } from "../thresholds.ts";
import type { ColumnNames, Relation } from "./relation.ts";
import type { Stages } from "./stages.ts";
import type { VariableUsage } from "./variable-usage.ts";

/** The graphs that a query sees, by id. */
export interface GraphScope {
  /** Merged into the default graph. */
  defaults: readonly number[] | "all";
  named: readonly number[] | "all";
}

/** All that the translation of one query shares. */
export interface Context {
  readonly snapshot: Snapshot;
  readonly stages: Stages;
  readonly names: ColumnNames;
  /** Of the query's IRIs, those that the store knows. */
  readonly ids: ReadonlyMap<string, number>;
  readonly graphs: GraphScope;
  readonly usage: VariableUsage;
  readonly optimisations: Optimisations;
  readonly thresholds: Thresholds;
  readonly now: Date;
  translate(operation: Operation): Promise<Relation>;
}
