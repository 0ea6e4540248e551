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
import { isNearestFilter } from "../distance-measures.ts";
import { spatialConditionOf } from "../spatial-conditions.ts";
import { timeGapsOf } from "../time-gaps.ts";
import { isSettledBy } from "./flatten-joins.ts";
import { liftBind } from "./lift-bind.ts";

const LARGEST_FILTER = 64;

/** Moves each filter down to the join that binds its variables, where a spatial one can use the index. */
export function pushFilters(operation: Operation): Operation {
  const pushed = mapChildren(operation, pushFilters);
  if (pushed.kind === "join") {
    const others = pushed.filters.filter((filter) => !isNearestFilter(filter));
    const filtered = others.reduce(pushInto, join(pushed.inputs));
    return others.length < pushed.filters.length
      ? sinkTogether(filtered, pushed.filters.filter(isNearestFilter))
      : filtered;
  }
  if (pushed.kind !== "optional") return pushed;
  const own = pushed.filters.filter((filter) => isSettledBy(filter, pushed.right, [pushed.left]));
  const filters = pushed.filters.filter((filter) => !own.includes(filter));
  return { ...pushed, right: own.reduce(pushInto, pushed.right), filters };
}

/** A nearest-neighbour filter ranks what the other filters leave, so it moves down only if they all come along. */
function sinkTogether(operation: Operation, filters: readonly Expression[]): Operation {
  if (operation.kind === "join" && !operation.filters.some(isNearestFilter)) {
    const all = [...operation.filters, ...filters];
    if (operation.filters.some(isVolatile)) return join(operation.inputs, all);
    const ranked = filters.filter(isNearestFilter).flatMap(variablesIn);
    const bindsBoth = (bind: Extend) => ranked.every((name) => variablesOf(bind).includes(name));
    const below = operation.inputs.length === 1 ? operation.inputs[0] : liftBind(operation, bindsBoth);
    return below ? sinkTogether(below, all) : join(operation.inputs, all);
  }
  if (operation.kind === "extend") {
    const below = filters.flatMap((filter) => inlined(operation, filter) ?? []);
    if (below.length === filters.length) return { ...operation, input: sinkTogether(operation.input, below) };
  }
  if (operation.kind === "optional") {
    const parts = filters.flatMap((filter) => (isNearestFilter(filter) ? filter.args : [filter]));
    const areSettled = parts.every((part) => isSettledBy(part, operation.left, [operation.right]));
    if (areSettled) return { ...operation, left: sinkTogether(operation.left, filters) };
  }
  return join([operation], filters);
}

function pushInto(operation: Operation, filter: Expression): Operation {
  if (operation.kind === "join" && operation.filters.some(isNearestFilter)) return join([operation], [filter]);
  const here =
    operation.kind === "join" ? join(operation.inputs, [...operation.filters, filter]) : join([operation], [filter]);
  if (isVolatile(filter)) return here;
  switch (operation.kind) {
    case "join": {
      const { inputs } = operation;
      const at = inputs.findIndex(
        (input, index) =>
          ["optional", "minus", "extend", "union", "join", "select"].includes(input.kind) &&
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
    case "select": {
      const isWhole = operation.offset === 0 && operation.limit === undefined && operation.order.length === 0;
      const seesAll = variablesIn(filter).every((name) => operation.variables.includes(name));
      return isWhole && seesAll ? { ...operation, input: pushInto(operation.input, filter) } : here;
    }
    case "extend": {
      const below = beneath(operation, filter);
      return below ? { ...operation, input: pushInto(operation.input, below) } : here;
    }
    default:
      return here;
  }
}

/** A filter takes a bound expression along only when that pays. */
function beneath(bind: Extend, filter: Expression): Expression | undefined {
  const below = inlined(bind, filter);
  const isCopy = bind.expression.kind === "constant" || bind.expression.kind === "variable";
  const boundsTimes = below !== undefined && timeGapsOf(below).length > 0;
  return below && (below === filter || isCopy || boundsTimes || becomesSpatial(bind.input, below)) ? below : undefined;
}

function becomesSpatial(input: Operation, filter: Expression): boolean {
  if (spatialConditionOf(filter)) return true;
  if (input.kind === "optional") return becomesSpatial(input.left, filter);
  if (input.kind === "join") return input.inputs.some((inner) => becomesSpatial(inner, filter));
  if (input.kind !== "extend") return false;
  // Each BIND can double an expression.
  const below = subexpressions(filter).length <= LARGEST_FILTER ? inlined(input, filter) : undefined;
  return below !== undefined && becomesSpatial(input.input, below);
}

/** The filter as it would read before the BIND. */
function inlined({ input, variable, expression }: Extend, filter: Expression): Expression | undefined {
  if (!variablesIn(filter).includes(variable)) return filter;
  const parts = subexpressions(filter);
  const namesItOutright = (part: Expression) =>
    part.kind === "exists" || (part.kind === "call" && part.name === "bound" && namesIn(part.args).includes(variable));
  if (isVolatile(expression) || parts.some(namesItOutright) || variablesOf(input).includes(variable)) return undefined;
  return substitute(filter, variable, expression);
}
