import { type Expression, type Extend, join, type Operation } from "../algebra.ts";
import {
  isVolatile,
  mapChildren,
  namesIn,
  subexpressions,
  substitute,
  variablesIn,
  variablesOf,
} from "../algebra-walk.ts";
import { spatialConditionOf } from "../spatial-conditions.ts";
import { isSettledBy } from "./flatten-joins.ts";

/** Moves each filter down to the join that binds its variables, where a spatial one can use the index. */
export function pushFilters(operation: Operation): Operation {
  const pushed = mapChildren(operation, pushFilters);
  if (pushed.kind === "join") return pushed.filters.reduce(pushInto, join(pushed.inputs));
  if (pushed.kind !== "optional") return pushed;
  const own = pushed.filters.filter((filter) => isSettledBy(filter, pushed.right, [pushed.left]));
  const filters = pushed.filters.filter((filter) => !own.includes(filter));
  return { ...pushed, right: own.reduce(pushInto, pushed.right), filters };
}

function pushInto(operation: Operation, filter: Expression): Operation {
  const here =
    operation.kind === "join" ? join(operation.inputs, [...operation.filters, filter]) : join([operation], [filter]);
  if (isVolatile(filter)) return here;
  switch (operation.kind) {
    case "join": {
      const { inputs } = operation;
      const at = inputs.findIndex(
        (input, index) =>
          ["optional", "minus", "extend", "union", "join"].includes(input.kind) &&
          variablesIn(filter).some((name) => variablesOf(input).includes(name)) &&
          isSettledBy(filter, input, inputs.toSpliced(index, 1)),
      );
      return at < 0 ? here : { ...operation, inputs: inputs.with(at, pushInto(inputs[at], filter)) };
    }
    case "union":
      return { ...operation, inputs: operation.inputs.map((input) => pushInto(input, filter)) };
    case "optional":
      if (!isSettledBy(filter, operation.left, [operation.right])) return here;
      return { ...operation, left: pushInto(operation.left, filter) };
    case "minus":
      return { ...operation, left: pushInto(operation.left, filter) };
    case "extend": {
      const below = beneath(operation, filter);
      return below ? { ...operation, input: pushInto(operation.input, below) } : here;
    }
    default:
      return here;
  }
}

/** The filter as it would read before the BIND. It takes the bound expression along only when that pays. */
function beneath({ input, variable, expression }: Extend, filter: Expression): Expression | undefined {
  if (!variablesIn(filter).includes(variable)) return filter;
  const parts = subexpressions(filter);
  const namesItOutright = (part: Expression) =>
    part.kind === "exists" || (part.kind === "call" && part.name === "bound" && namesIn(part.args).includes(variable));
  if (isVolatile(expression) || parts.some(namesItOutright) || variablesOf(input).includes(variable)) return undefined;
  const inlined = substitute(filter, variable, expression);
  const isCopy = expression.kind === "constant" || expression.kind === "variable";
  return isCopy || spatialConditionOf(inlined) ? inlined : undefined;
}
