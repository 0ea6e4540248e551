import { rowsIn, type Sql } from "../../../storage/index.ts";
import { rowGroupsOf } from "./shards.ts";
import { nodesOf } from "./sql-tree.ts";
import { inputsOf, stepOf } from "./steps.ts";

/** The inputs of a node; for one without a note, the nearest nodes below it that have one. */
export function inputsBelow(node: Sql): Sql[] {
  const step = stepOf(node);
  const isNoted = (part: Sql) => stepOf(part) !== undefined;
  return step ? inputsOf(step) : [...nodesOf(node, isNoted)].filter(isNoted);
}

/**
 * An estimate of the rows that one DuckDB would read to give `share` of a node's rows. A join with no more than
 * `keysPassedOn` rows on one side reads next to nothing of the other.
 */
export function rowsRead(node: Sql, keysPassedOn: number, share = 1): number {
  const step = stepOf(node);
  const read = (input: Sql, part: number) => rowsRead(input, keysPassedOn, part);
  switch (step?.kind) {
    case "scan":
      return rowsIn(rowGroupsOf(node, step)) * share;
    case "files":
      return step.rows * share;
    case "slice":
      return read(step.input.from, step.input.order?.length ? 1 : Math.min(1, step.count / step.input.rows));
    case "join": {
      const [small, large] = [step.left, step.right].sort((a, b) => a.rows - b.rows);
      const narrows = small.rows <= keysPassedOn && (step.isInner || small === step.left);
      return read(small.from, 1) + read(large.from, narrows ? 0 : share);
    }
    default: {
      const streams = step?.kind === "rows" || step?.kind === "union";
      return inputsBelow(node).reduce((sum, input) => sum + read(input, streams ? share : 1), 0);
    }
  }
}

/** Whether a node only reads files, so that tasks could do nothing for it but copy them. */
export function onlyReads(node: Sql): boolean {
  const step = stepOf(node);
  if (step?.kind === "rows") return step.replaces === true && onlyReads(step.input);
  return step?.kind === "scan" || step?.kind === "files";
}
