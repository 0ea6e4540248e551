import { type Expression, type Join, join, type Operation } from "../algebra.ts";
import { certainIn, isVolatile, rewriteUp, variablesIn, variablesOf } from "../algebra-walk.ts";

export function conjunctsOf(filter: Expression): Expression[] {
  return filter.kind === "call" && filter.name === "&&" ? filter.args.flatMap(conjunctsOf) : [filter];
}

/** Whether an expression has the same value on `own`'s solutions as after they are joined with the others'. */
export function isSettledBy(expression: Expression, own: Operation, others: readonly Operation[]): boolean {
  const [certain, elsewhere] = [certainIn(own), others.flatMap(variablesOf)];
  return (
    !isVolatile(expression) &&
    variablesIn(expression).every((name) => certain.includes(name) || !elsewhere.includes(name))
  );
}

/** Makes nested joins one, and each conjunct a filter of its own, so that the planner can choose any order. */
export function flattenJoins(root: Operation): Operation {
  return rewriteUp(root, (operation) => {
    if (operation.kind === "optional") return { ...operation, filters: operation.filters.flatMap(conjunctsOf) };
    if (operation.kind !== "union") return operation.kind === "join" ? flatten(operation) : operation;
    return {
      ...operation,
      inputs: operation.inputs.flatMap((input) => (input.kind === "union" ? input.inputs : [input])),
    };
  });
}

function flatten(group: Join): Operation {
  const filters = group.filters.flatMap(conjunctsOf);
  const inputs = group.inputs.flatMap((input, at) => {
    if (input.kind !== "join") return [input];
    const others = group.inputs.toSpliced(at, 1);
    if (!input.filters.every((filter) => isSettledBy(filter, input, others))) return [input];
    filters.push(...input.filters);
    return input.inputs;
  });
  return inputs.length === 1 && filters.length === 0 ? inputs[0] : join(inputs, filters);
}
