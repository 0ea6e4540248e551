import { PeriplusError } from "../rdf/index.ts";
import type { Expression, Operation } from "./algebra.ts";
import { mapChildren, ownExpressions } from "./algebra-walk.ts";

/** Each OPTIONAL, MINUS or BIND stands two levels above all that comes before it in its group. */
const MOST_LEVELS = 400;
const MOST_JOINED = 250;
/** A longer geometry literal is parsed only on the workers. */
export const LONGEST_CONSTANT = 20_000;

/** Refuses at once what would take minutes to plan, only for DuckDB to refuse it then. */
export function checkSize(operation: Operation, level = 0): void {
  checkLevel(level);
  if (operation.kind === "join" && operation.inputs.length > MOST_JOINED) {
    const count = operation.inputs.length;
    throw new PeriplusError("limit", `A group joins ${count} patterns, and can join at most ${MOST_JOINED}`);
  }
  for (const expression of ownExpressions(operation)) checkExpression(expression, level);
  const checkChild = (child: Operation) => {
    checkSize(child, level + 1);
    return child;
  };
  mapChildren(operation, checkChild);
}

function checkExpression(expression: Expression, level: number): void {
  checkLevel(level);
  if (expression.kind === "call") for (const argument of expression.args) checkExpression(argument, level + 1);
}

function checkLevel(level: number): void {
  if (level > MOST_LEVELS)
    throw new PeriplusError("limit", `The query is nested too deeply: it has over ${MOST_LEVELS} levels`);
}
