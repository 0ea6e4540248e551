// https://www.w3.org/TR/sparql11-query/#convertGraphPattern
import type * as Ast from "@traqula/rules-sparql-1-1";
import {
  type Expression,
  extend,
  freshVariable,
  type Join,
  join,
  type Operation,
  union,
  variable,
} from "../algebra.ts";
import { variablesOf } from "../algebra-walk.ts";
import { scopeToGraph } from "../scoping.ts";
import { convertExpression } from "./expressions.ts";
import { convertModifiers, projectedNames } from "./modifiers.ts";
import type { Names } from "./names.ts";
import { convertService } from "./service-clause.ts";
import { MisplacedText } from "./syntax-error.ts";
import { convertTriples } from "./triples.ts";

export function convertGroup(patterns: readonly Ast.Pattern[], names: Names): Join {
  const expression = (tree: Ast.Expression) => convertExpression(tree, { names, convertGroup });
  const filters: Expression[] = [];
  let inputs: Operation[] = [];
  let block = names.forNextBlock();
  for (const pattern of patterns) {
    // Only a filter leaves a basic graph pattern whole.
    if (pattern.subType !== "bgp" && pattern.subType !== "filter") block = names.forNextBlock();
    switch (pattern.subType) {
      case "filter":
        filters.push(expression(pattern.expression));
        break;
      case "optional": {
        const right = convertGroup(pattern.patterns, names);
        inputs = [{ kind: "optional", left: join(inputs), right: join(right.inputs), filters: right.filters }];
        break;
      }
      case "minus":
        inputs = [{ kind: "minus", left: join(inputs), right: convertGroup(pattern.patterns, names), ambient: [] }];
        break;
      case "bind":
        inputs = [bind(join(inputs), pattern.variable, expression(pattern.expression), names)];
        break;
      case "bgp":
        inputs = inputs.concat(convertTriples(pattern.triples, block));
        break;
      default:
        inputs.push(convertOperand(pattern, names));
    }
  }
  return join(inputs, filters);
}

export function bind(input: Operation, target: Ast.TermVariable, expression: Expression, names: Names): Operation {
  const name = names.variable(target.value);
  if (variablesOf(input).includes(name)) throw new MisplacedText(target, `?${target.value} is bound already`);
  return extend(input, name, expression);
}

type Operand = Exclude<Ast.Pattern, { subType: "filter" | "optional" | "minus" | "bind" | "bgp" }>;

function convertOperand(pattern: Operand, names: Names): Operation {
  switch (pattern.subType) {
    case "group":
      return convertGroup(pattern.patterns, names);
    case "union":
      return union(pattern.patterns.map((branch) => convertGroup([branch], names)));
    case "graph":
      return convertGraph(convertGroup(pattern.patterns, names), pattern.name, names);
    case "values":
      return convertValues(pattern, names);
    case "service":
      return convertService(pattern, names, convertGroup);
    case "select": {
      const projected = projectedNames(pattern);
      const inner = projected ? names.hidingAllBut(projected) : names;
      return convertModifiers(pattern, convertGroup(pattern.where.patterns, inner), inner);
    }
  }
}

function convertGraph(pattern: Join, name: Ast.Term, names: Names): Operation {
  const graph = names.slot(name);
  const isBasic = pattern.filters.length === 0 && pattern.inputs.every((input) => input.kind === "triple");
  if (graph.kind === "constant" || isBasic) return scopeToGraph(pattern, graph);
  // Inside, the variable is not bound yet, and may even be bound to something else.
  const active = variable(freshVariable("graph"));
  return extend(scopeToGraph(pattern, active), graph.name, active);
}

export function convertValues(clause: Ast.PatternValues, names: Names): Operation {
  const { variables, values } = clause;
  const repeated = variables.find(({ value }, at) => variables.findIndex((other) => other.value === value) < at);
  if (repeated) throw new MisplacedText(repeated, `?${repeated.value} is listed already`);
  const cell = (row: Ast.ValuePatternRow, name: string) => {
    if (!Object.hasOwn(row, name)) throw new MisplacedText(clause, `a row of VALUES has nothing for ?${name}`);
    const term = row[name];
    return term && names.value(term);
  };
  return {
    kind: "values",
    variables: variables.map(({ value }) => names.variable(value)),
    rows: values.map((row) => variables.map(({ value }) => cell(row, value))),
  };
}
