import type { Expression, Operation, Path, Slot, Triple } from "./algebra.ts";
import { NEAREST } from "./distance-measures.ts";

type Mapper = (operation: Operation) => Operation;

/** The same operation with each child replaced, the patterns of EXISTS among them. */
export function mapChildren(operation: Operation, map: Mapper, mapExists: Mapper = map): Operation {
  const within = (expression: Expression) => mapPatterns(expression, mapExists);
  switch (operation.kind) {
    case "join":
      return {
        ...operation,
        inputs: operation.inputs.map((input) => map(input)),
        filters: operation.filters.map(within),
      };
    case "union":
      return { ...operation, inputs: operation.inputs.map((input) => map(input)) };
    case "optional":
      return {
        ...operation,
        left: map(operation.left),
        right: map(operation.right),
        filters: operation.filters.map(within),
      };
    case "minus":
      return { ...operation, left: map(operation.left), right: map(operation.right) };
    case "extend":
      return { ...operation, input: map(operation.input), expression: within(operation.expression) };
    case "path":
      return { ...operation, step: map(operation.step) };
    case "group": {
      const aggregates = operation.aggregates.map((aggregate) => ({ ...aggregate, args: aggregate.args.map(within) }));
      return { ...operation, input: map(operation.input), aggregates };
    }
    case "select": {
      const order = operation.order.map((ordering) => ({ ...ordering, expression: within(ordering.expression) }));
      return { ...operation, input: map(operation.input), order };
    }
    case "triple":
    case "related":
    case "values":
    case "service":
    case "graphs":
    case "table":
      return operation;
  }
}

function mapPatterns(expression: Expression, map: Mapper): Expression {
  if (expression.kind === "exists") return { ...expression, pattern: map(expression.pattern) };
  if (expression.kind !== "call") return expression;
  return { ...expression, args: expression.args.map((argument) => mapPatterns(argument, map)) };
}

/** Rewrites a tree from the leaves up. */
export function rewriteUp(operation: Operation, rewrite: Mapper): Operation {
  return rewrite(mapChildren(operation, (child) => rewriteUp(child, rewrite)));
}

export function forEachOperation(root: Operation, visit: (operation: Operation) => void): void {
  rewriteUp(root, (operation) => {
    visit(operation);
    return operation;
  });
}

/** An expression and all within it, but for the patterns of EXISTS. */
export function subexpressions(expression: Expression): Expression[] {
  return [expression, ...(expression.kind === "call" ? expression.args.flatMap(subexpressions) : [])];
}

export function slotsOf(pattern: Triple | Path): Slot[] {
  const middle = pattern.kind === "triple" ? [pattern.predicate] : [];
  return [pattern.subject, ...middle, pattern.object, ...(pattern.graph ? [pattern.graph] : [])];
}

export function namesIn(expressions: readonly Expression[]): string[] {
  return expressions.flatMap((expression) => (expression.kind === "variable" ? [expression.name] : []));
}

/** The expressions that an operation holds itself, not through its children. Every variable that it names is one. */
export function ownExpressions(operation: Operation): readonly Expression[] {
  const named = (names: Iterable<string>) => [...names].map((name): Slot => ({ kind: "variable", name }));
  switch (operation.kind) {
    case "triple":
      return slotsOf(operation);
    case "related":
      return slotsOf(operation.asserted);
    case "path":
      return [...slotsOf(operation), ...named([operation.from, operation.to])];
    case "join":
    case "optional":
      return operation.filters;
    case "extend":
      return [...named([operation.variable]), operation.expression];
    case "group":
      return [
        ...named(operation.keys),
        ...operation.aggregates.flatMap((one) => [...named([one.variable]), ...one.args]),
      ];
    case "select":
      return [...named(operation.variables), ...operation.order.map(({ expression }) => expression)];
    case "service":
      return [operation.endpoint, ...named(operation.variables.values())];
    case "graphs":
      return [operation.graph];
    case "values":
    case "table":
      return named(variablesOf(operation));
    case "union":
    case "minus":
      return [];
  }
}

/** Every variable that is named anywhere in the tree. */
export function mentionedIn(root: Operation): Set<string> {
  const names = new Set<string>();
  forEachOperation(root, (operation) => {
    for (const name of namesIn(ownExpressions(operation).flatMap(subexpressions))) names.add(name);
  });
  return names;
}

/** The variables that an expression's value can depend on. */
export function variablesIn(expression: Expression): string[] {
  const parts = subexpressions(expression);
  const inPatterns = parts.flatMap((part) => (part.kind === "exists" ? [...mentionedIn(part.pattern)] : []));
  return [...new Set([...namesIn(parts), ...inPatterns])];
}

const VOLATILE = ["rand", "uuid", "struuid", "bnode", NEAREST.iri];

/** Whether evaluating it again, or for other rows, could give something else. */
export function isVolatile(expression: Expression): boolean {
  return subexpressions(expression).some((part) => part.kind === "call" && VOLATILE.includes(part.name));
}

/** False where a slice, a service or chance has a say. */
export function givesSameEveryTime(root: Operation): boolean {
  let isSteady = true;
  forEachOperation(root, (operation) => {
    const isSliced = operation.kind === "select" && (operation.limit !== undefined || operation.offset > 0);
    isSteady &&= !isSliced && operation.kind !== "service" && !ownExpressions(operation).some(isVolatile);
  });
  return isSteady;
}

export function substitute(expression: Expression, name: string, replacement: Expression): Expression {
  if (expression.kind === "variable" && expression.name === name) return replacement;
  if (expression.kind !== "call") return expression;
  return { ...expression, args: expression.args.map((argument) => substitute(argument, name, replacement)) };
}

/** The variables that a solution can bind, in the order in which they appear. */
export function variablesOf(operation: Operation): string[] {
  const distinct = (names: readonly string[]) => [...new Set(names)];
  switch (operation.kind) {
    case "triple":
    case "path":
      return distinct(namesIn(slotsOf(operation)));
    case "related":
      return variablesOf(operation.asserted);
    case "join":
    case "union":
      return distinct(operation.inputs.flatMap(variablesOf));
    case "optional":
      return distinct([operation.left, operation.right].flatMap(variablesOf));
    case "minus":
      return variablesOf(operation.left);
    case "extend":
      return distinct([...variablesOf(operation.input), operation.variable]);
    case "group":
      return [...operation.keys, ...operation.aggregates.map((aggregate) => aggregate.variable)];
    case "select":
    case "values":
      return [...operation.variables];
    case "service":
      return distinct([...namesIn([operation.endpoint]), ...operation.variables.values()]);
    case "graphs":
      return namesIn([operation.graph]);
    case "table":
      return [...operation.relation.terms.keys()];
  }
}

/** The variables that every solution binds. */
export function certainIn(operation: Operation): string[] {
  switch (operation.kind) {
    case "triple":
    case "related":
    case "path":
    case "graphs":
      return variablesOf(operation);
    case "join":
      return operation.inputs.flatMap(certainIn);
    case "union": {
      const [first = [], ...others] = operation.inputs.map(certainIn);
      return first.filter((name) => others.every((names) => names.includes(name)));
    }
    case "optional":
    case "minus":
      return certainIn(operation.left);
    case "extend": {
      const { expression } = operation;
      const certain = certainIn(operation.input);
      const safe =
        expression.kind === "constant" || (expression.kind === "variable" && certain.includes(expression.name));
      return safe ? [...certain, operation.variable] : certain;
    }
    case "group":
      return certainIn(operation.input).filter((name) => operation.keys.includes(name));
    case "select":
      return certainIn(operation.input).filter((name) => operation.variables.includes(name));
    case "values":
      return operation.variables.filter((_, at) => operation.rows.every((row) => row[at] !== undefined));
    case "service":
      return [];
    case "table":
      return [...operation.relation.terms].flatMap(([name, term]) => (term.certain ? [name] : []));
  }
}
