import type * as Ast from "@traqula/rules-sparql-1-1";
import { GEOMETRY_AGGREGATES, GEOMETRY_FUNCTIONS } from "../../geometry/index.ts";
import { type Aggregate, call, type Expression, freshVariable, iri, type Operation, variable } from "../algebra.ts";
import type { Names } from "./names.ts";
import { MisplacedText, type Placed } from "./syntax-error.ts";

export interface ExpressionPlace {
  names: Names;
  convertGroup(patterns: readonly Ast.Pattern[], names: Names): Operation;
  /** Where aggregates are allowed: collects them, and tells which variables `*` stands for. */
  grouping?: { aggregates: Aggregate[]; inScope: readonly string[] };
}

export function convertExpression(expression: Ast.Expression, place: ExpressionPlace): Expression {
  const { names } = place;
  if (expression.type === "term") return names.slot(expression);
  switch (expression.subType) {
    case "patternOperation": {
      const exists: Expression = { kind: "exists", pattern: place.convertGroup(expression.args.patterns, names) };
      return expression.operator === "exists" ? exists : call("!", exists);
    }
    case "operation":
      return convertOperation(expression, place);
    case "aggregate":
      return convertAggregate(expression, place);
    case "functionCall": {
      const name = names.iri(expression.function);
      if (!isSpatialAggregate(name, expression.args.length)) {
        return { kind: "call", name, args: expression.args.map((argument) => convertExpression(argument, place)) };
      }
      return collect({ name, distinct: expression.distinct }, expression.args, place, expression);
    }
  }
}

/** The grammar cannot tell these from functions, and `union` is either, by its number of arguments. */
function isSpatialAggregate(name: string, argumentCount: number): boolean {
  return GEOMETRY_AGGREGATES.has(name) && (argumentCount === 1 || !GEOMETRY_FUNCTIONS.has(name));
}

function convertOperation(operation: Ast.ExpressionOperation, place: ExpressionPlace): Expression {
  // The name of NOT IN keeps what stood between its two words.
  const name = /^not[\s#]/i.test(operation.operator) ? "notin" : operation.operator.toLowerCase();
  const operands: Ast.Expression[] = [];
  let first: Ast.Expression = operation;
  // A long chain of && or || becomes one call, instead of a tree as deep as the chain is long.
  while ((name === "&&" || name === "||") && first.subType === "operation" && first.operator === name) {
    operands.push(first.args[1]);
    first = first.args[0];
  }
  const args = (first === operation ? operation.args : [first, ...operands.reverse()]).map((argument) =>
    convertExpression(argument, place),
  );
  if (name !== "iri" && name !== "uri") return { kind: "call", name, args };
  return call("iri", ...args, ...(place.names.base ? [iri(place.names.base)] : []));
}

function convertAggregate(aggregate: Ast.ExpressionAggregate, place: ExpressionPlace): Expression {
  const { distinct, expression } = aggregate;
  const name = aggregate.aggregation.toLowerCase();
  if (expression[0].type !== "wildcard") {
    const separator = "separator" in aggregate ? aggregate.separator : undefined;
    return collect({ name, distinct, separator }, [expression[0]], place, aggregate);
  }
  if (!distinct) return collect({ name, distinct }, [], place, aggregate);
  return collect(
    { name: "count-solutions", distinct, args: place.grouping?.inScope.map(variable) },
    [],
    place,
    aggregate,
  );
}

function collect(
  aggregate: Pick<Aggregate, "name" | "distinct" | "separator"> & Partial<Aggregate>,
  args: readonly Ast.Expression[],
  { grouping, ...place }: ExpressionPlace,
  written: Placed,
): Expression {
  if (!grouping) {
    throw new MisplacedText(written, "an aggregate can stand only in SELECT, HAVING and ORDER BY, and not in another");
  }
  const converted = {
    ...aggregate,
    args: aggregate.args ?? args.map((argument) => convertExpression(argument, place)),
  };
  const identity = ({ name, distinct, separator, args }: Omit<Aggregate, "variable">) =>
    JSON.stringify([name, distinct, separator, args]);
  const same = grouping.aggregates.find((other) => identity(other) === identity(converted));
  if (same) return variable(same.variable);
  const name = freshVariable("aggregate");
  grouping.aggregates.push({ ...converted, variable: name });
  return variable(name);
}
