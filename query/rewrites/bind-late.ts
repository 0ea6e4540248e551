import { type Extend, type Operation, select } from "../algebra.ts";
import { rewriteUp, variablesIn, variablesOf } from "../algebra-walk.ts";

/** Computes what is only to be shown after LIMIT has chosen the rows. */
export function bindLate(root: Operation): Operation {
  return rewriteUp(root, (operation) => {
    if (operation.kind !== "select" || operation.limit === undefined || operation.distinct) return operation;
    const sortedBy = operation.order.flatMap(({ expression }) => variablesIn(expression));
    const late: Extend[] = [];
    let { input } = operation;
    for (; input.kind === "extend"; input = input.input) {
      // A BIND of a variable that may be bound already also filters.
      if (sortedBy.includes(input.variable) || variablesOf(input.input).includes(input.variable)) break;
      late.unshift(input);
    }
    if (late.length === 0) return operation;
    const wanted = [...operation.variables, ...late.flatMap(({ expression }) => variablesIn(expression))];
    const sliced: Operation = {
      ...operation,
      input,
      variables: variablesOf(input).filter((name) => wanted.includes(name)),
    };
    return select(
      late.reduce<Operation>((inner, bind) => ({ ...bind, input: inner }), sliced),
      operation.variables,
    );
  });
}
