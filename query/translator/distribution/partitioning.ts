import type { Sql } from "../../../storage/index.ts";
import { namesAmong, uncast } from "./sql-tree.ts";
import type { Definition } from "./steps.ts";

/** Says that a row's shard follows from these columns: by the range that an id lies in, or by their hash. */
export interface Partitioning {
  by: "range" | "hash";
  columns: readonly string[];
}

/** Pairs of columns that hold the same values. */
export type Equalities = readonly (readonly [string, string])[];

export function isSame(a: Partitioning, b: Partitioning): boolean {
  return a.by === b.by && a.columns.join() === b.columns.join();
}

export function withoutRepeats(partitionings: readonly Partitioning[]): Partitioning[] {
  return partitionings.filter((one, at) => partitionings.findIndex((other) => isSame(one, other)) === at);
}

/** The same facts, told of the second column of each pair. */
export function carriedOver(partitionings: readonly Partitioning[], equalities: Equalities): Partitioning[] {
  const counterparts = new Map(equalities);
  return partitionings.flatMap(({ by, columns }) => {
    const others = columns.flatMap((column) => counterparts.get(column) ?? []);
    return others.length === columns.length ? [{ by, columns: others }] : [];
  });
}

export function renamesIn(definitions: readonly Definition[]): Equalities {
  return definitions.flatMap(([column, expression]) => {
    const [source, target] = namesAmong([uncast(expression), column]);
    return target === undefined ? [] : [[source, target] as const];
  });
}

/** Whether rows that agree in all these columns are sure to lie in one shard. */
export function keepsTogether(partitionings: readonly Partitioning[], columns: readonly Sql[]): boolean {
  const names = namesAmong(columns);
  return partitionings.some((partitioning) => partitioning.columns.every((column) => names.includes(column)));
}
