// https://www.w3.org/TR/sparql11-query/#convertGroupAggSelectExpressions
import type * as Ast from "@traqula/rules-sparql-1-1";
import {
  type Aggregate,
  type Expression,
  extend,
  freshVariable,
  join,
  type Operation,
  type Select,
  select,
} from "../algebra.ts";
import { namesIn, subexpressions, variablesOf } from "../algebra-walk.ts";
import { convertExpression } from "./expressions.ts";
import type { Names } from "./names.ts";
import { bind, convertGroup, convertValues } from "./patterns.ts";
import { MisplacedText } from "./syntax-error.ts";

type Projection = Ast.TermVariable | Ast.PatternBind;

function projectionsOf(query: Ast.Query): Projection[] | undefined {
  if (query.subType !== "select" || query.variables[0].type === "wildcard") return undefined;
  return query.variables as Projection[];
}

/** The names that a SELECT lists, or undefined for `*`. */
export function projectedNames(query: Ast.Query): string[] | undefined {
  return projectionsOf(query)?.map((item) => (item.type === "term" ? item : item.variable).value);
}

/** Those that the text can name: not blank nodes, path steps, or what a subquery hides. */
function visibleIn(pattern: Operation, names: Names): string[] {
  return variablesOf(pattern).filter((name) => names.variable(name.split(".")[0]) === name);
}

export function convertModifiers(query: Ast.Query, pattern: Operation, names: Names): Select {
  const { group, having, order, limitOffset } = query.solutionModifiers;
  const aggregates: Aggregate[] = [];
  const grouping = { aggregates, inScope: visibleIn(pattern, names) };
  const expression = (tree: Ast.Expression) => convertExpression(tree, { names, convertGroup, grouping });
  const projections = projectionsOf(query);
  const computed = projections?.map((item) => expression(item.type === "term" ? item : item.expression)) ?? [];
  const conditions = having?.having.map(expression) ?? [];
  const orderings = order?.orderDefs.map((key) => ({
    expression: expression(key.expression),
    descending: key.descending,
  }));

  const isGrouped = group !== undefined || aggregates.length > 0;
  let input = isGrouped ? groupBy(pattern, group?.groupings ?? [], aggregates, names) : pattern;
  if (isGrouped && query.subType === "select" && !projections)
    throw new MisplacedText(query.variables[0], "SELECT * cannot be grouped");
  if (conditions.length > 0) input = join([input], conditions);
  if (query.values) input = join([input, convertValues(query.values, names)]);
  for (const [at, item] of projections?.entries() ?? []) {
    if (isGrouped) requireGrouped(computed[at], input, item);
    if (item.type !== "term") input = bind(input, item.variable, computed[at], names);
  }
  const variables = projectedNames(query)?.map(names.variable) ?? visibleIn(input, names);
  return select(input, [...new Set(variables)], {
    order: orderings ?? [],
    distinct: query.subType === "select" && query.distinct === true,
    offset: Math.min(limitOffset?.offset ?? 0, Number.MAX_SAFE_INTEGER),
    limit: limitOffset?.limit === undefined ? undefined : Math.min(limitOffset.limit, Number.MAX_SAFE_INTEGER),
  });
}

function groupBy(
  pattern: Operation,
  groupings: Ast.SolutionModifierGroup["groupings"],
  aggregates: readonly Aggregate[],
  names: Names,
): Operation {
  let input = pattern;
  const keys = groupings.map((grouping) => {
    const isNamed = "variable" in grouping;
    const expression = convertExpression(isNamed ? grouping.value : grouping, { names, convertGroup });
    const key = isNamed ? names.variable(grouping.variable.value) : undefined;
    if (expression.kind === "variable" && (key ?? expression.name) === expression.name) return expression.name;
    const name = key ?? freshVariable("key");
    input = isNamed ? bind(input, grouping.variable, expression, names) : extend(input, name, expression);
    return name;
  });
  return { kind: "group", input, keys: [...new Set(keys)], aggregates };
}

function requireGrouped(expression: Expression, input: Operation, item: Projection): void {
  const available = variablesOf(input);
  const stray = namesIn(subexpressions(expression)).find((name) => !available.includes(name));
  if (stray === undefined) return;
  const written = `?${stray.split(".")[0]}`;
  throw new MisplacedText(item, `${written} must be in GROUP BY or inside an aggregate`);
}
