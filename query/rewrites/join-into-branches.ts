import { join, type Operation, union } from "../algebra.ts";
import { isVolatile, rewriteUp } from "../algebra-walk.ts";

const MOST_BRANCHES = 8;

/**
 * Repeats a join's patterns in each branch of a union that has a relation property, as in `geo:sfWithin|geo:sfTouches`.
 * Alone, that branch would relate every geometry in the store to every other.
 */
export function joinIntoBranches(root: Operation): Operation {
  return rewriteUp(root, (operation) => {
    if (operation.kind !== "join" || operation.inputs.length < 2 || operation.filters.some(isVolatile))
      return operation;
    const { inputs, filters } = operation;
    const at = inputs.findIndex((input) => input.kind === "union" && input.inputs.some(relates));
    const chosen = inputs[at];
    if (chosen?.kind !== "union" || chosen.inputs.length > MOST_BRANCHES) return operation;
    if (!inputs.every((input) => input === chosen || ["triple", "values", "related"].includes(input.kind)))
      return operation;
    return union(chosen.inputs.map((branch) => join(inputs.with(at, branch), filters)));
  });
}

function relates(branch: Operation): boolean {
  return branch.kind === "related" || (branch.kind === "join" && branch.inputs.some(relates));
}
