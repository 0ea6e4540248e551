// What some nodes of a statement do, noted beside the tree. A node without a note runs on the coordinator.
import type { Sql } from "../../../storage/index.ts";
import type { Slot } from "../../algebra.ts";
import type { Relation } from "../relation.ts";

export type Definition = readonly [column: Sql, expression: Sql];

/** A query whose every row comes from the rows of stored files that have one id in the column `by`. */
export interface ScanStep {
  kind: "scan";
  by: "s" | "id";
  /** The column that gives that id. */
  key?: Sql;
}

/** Files that the tasks of an earlier stage wrote. */
export interface FilesStep {
  kind: "files";
  paths: readonly string[];
  rows: number;
}

/** Takes each row of its input by itself. */
export interface RowStep {
  kind: "rows";
  input: Sql;
  definitions?: readonly Definition[];
  /** It has the defined columns and no others. */
  replaces?: boolean;
}

export interface JoinStep {
  kind: "join";
  left: Relation;
  right: Pick<Relation, "from" | "rows">;
  condition: Sql;
  /** Otherwise a left, semi or anti join, which must see all the matches of a left row at once. */
  isInner?: boolean;
}

export interface UnionStep {
  kind: "union";
  branches: readonly { input: Sql; definitions: readonly Definition[] }[];
}

export interface GroupStep {
  kind: "group";
  input: Sql;
  keys: readonly Sql[];
  definitions: readonly Definition[];
  /** What follows its FROM. */
  clauses: Sql;
  /** An estimate. */
  groups: number;
}

/** Needs only the first `count` rows of its input. */
export interface SliceStep {
  kind: "slice";
  input: Relation;
  count: number;
}

export type Step = ScanStep | FilesStep | RowStep | JoinStep | UnionStep | GroupStep | SliceStep;

const steps = new WeakMap<Sql, Step>();

/** `node` can stand after FROM. */
export function noted(node: Sql, step: Step): Sql {
  steps.set(node, step);
  return node;
}

export function stepOf(node: Sql): Step | undefined {
  return steps.get(node);
}

/** The matches of patterns on one subject. Those of a constant subject are too few to share out. */
export function bySubject(relation: Relation, subject: Slot): Relation {
  if (relation.rows > 0 && subject.kind === "variable") {
    noted(relation.from, { kind: "scan", by: "s", key: relation.terms.get(subject.name)?.id });
  }
  return relation;
}

export function inputsOf(step: Step): Sql[] {
  switch (step.kind) {
    case "scan":
    case "files":
      return [];
    case "rows":
    case "group":
      return [step.input];
    case "slice":
      return [step.input.from];
    case "join":
      return [step.left.from, step.right.from];
    case "union":
      return step.branches.map(({ input }) => input);
  }
}
