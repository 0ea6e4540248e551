import { type Join, join, type Operation } from "../algebra.ts";
import { certainIn, isVolatile, mentionedIn, rewriteUp, variablesIn, variablesOf } from "../algebra-walk.ts";

/**
 * Moves what is joined after an OPTIONAL, MINUS or copying BIND to before it, where that changes nothing. All the
 * required patterns then stand in one join, and narrow each other down before anything optional is looked up.
 */
export function joinFirst(root: Operation): Operation {
  return rewriteUp(root, (operation) => (operation.kind === "join" ? hoist(operation) : operation));
}

function hoist(group: Join): Operation {
  if (group.inputs.length < 2) return group;
  for (const [at, input] of group.inputs.entries()) {
    const others = group.inputs.toSpliced(at, 1);
    const hoisted = hoistOver(input, others.flatMap(variablesOf), (inner) => {
      const isPlain = inner.kind === "join" && inner.filters.length === 0;
      return hoist(join([...(isPlain ? inner.inputs : [inner]), ...others]));
    });
    if (hoisted) return join([hoisted], group.filters);
  }
  return group;
}

function hoistOver(
  input: Operation,
  outside: string[],
  joined: (inner: Operation) => Operation,
): Operation | undefined {
  const unaffected = (names: readonly string[], inner: Operation) => {
    const certain = certainIn(inner);
    return names.every((name) => certain.includes(name) || !outside.includes(name));
  };
  if (input.kind === "optional" || input.kind === "minus") {
    const filters = input.kind === "optional" ? input.filters : [];
    const seen = [...mentionedIn(input.right), ...filters.flatMap(variablesIn)];
    return unaffected(seen, input.left) && !filters.some(isVolatile)
      ? { ...input, left: joined(input.left) }
      : undefined;
  }
  if (input.kind !== "extend" || input.expression.kind === "call" || input.expression.kind === "exists")
    return undefined;
  const isFree = !outside.includes(input.variable) && unaffected(variablesIn(input.expression), input.input);
  return isFree ? { ...input, input: joined(input.input) } : undefined;
}
