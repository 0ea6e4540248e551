import { termToNTriples, WELL_KNOWN_PREFIXES } from "../rdf/index.ts";
import type { Expression, Operation, Slot } from "./algebra.ts";

const LONGEST_CONSTANT = 80;

export function abbreviate(iri: string): string {
  const known = Object.entries(WELL_KNOWN_PREFIXES).find(([, namespace]) => iri.startsWith(namespace));
  return known ? `${known[0]}:${iri.slice(known[1].length)}` : `<${iri}>`;
}

export function printExpression(expression: Expression): string {
  switch (expression.kind) {
    case "variable":
      return `?${expression.name}`;
    case "constant": {
      const { term } = expression;
      const text = term.termType === "NamedNode" ? abbreviate(term.value) : termToNTriples(term);
      const short = text.replace(/\^\^<([^>]*)>$/, (_, datatype) => `^^${abbreviate(datatype)}`);
      return short.length > LONGEST_CONSTANT ? `${short.slice(0, LONGEST_CONSTANT)}…` : short;
    }
    case "call": {
      const args = expression.args.map(printExpression);
      if (/^\W+$/.test(expression.name) && args.length > 1) return `(${args.join(` ${expression.name} `)})`;
      return `${expression.name.includes(":") ? abbreviate(expression.name) : expression.name}(${args.join(", ")})`;
    }
    case "exists":
      return `exists {\n${indented([expression.pattern])}\n}`;
  }
}

function indented(operations: readonly Operation[]): string {
  return operations.map(printOperation).join("\n").replace(/^/gm, "  ");
}

export function printOperation(operation: Operation): string {
  const names = (variables: readonly string[]) => variables.map((name) => `?${name}`).join(" ");
  const inGraph = (graph?: Slot) => (graph ? ` in ${printExpression(graph)}` : "");
  const filtered = (filters: readonly Expression[]) => filters.map((one) => ` filter ${printExpression(one)}`).join("");
  const over = (head: string, ...inputs: Operation[]) => (inputs.length > 0 ? `${head}\n${indented(inputs)}` : head);
  switch (operation.kind) {
    case "triple": {
      const predicate = [printExpression(operation.predicate), ...(operation.alternatives ?? []).map(abbreviate)].join(
        "|",
      );
      return `${printExpression(operation.subject)} ${predicate} ${printExpression(operation.object)}${inGraph(operation.graph)}`;
    }
    case "related":
      return `${printOperation(operation.asserted)} or by ${abbreviate(operation.function)}`;
    case "path": {
      const modifier = operation.repeats ? (operation.allowsZero ? "*" : "+") : "?";
      const ends = `${printExpression(operation.subject)} to ${printExpression(operation.object)}`;
      return over(`path${modifier} from ${ends}${inGraph(operation.graph)}`, operation.step);
    }
    case "join":
      return over(`join${filtered(operation.filters)}`, ...operation.inputs);
    case "union":
      return over("union", ...operation.inputs);
    case "optional":
      return over(`optional${filtered(operation.filters)}`, operation.left, operation.right);
    case "minus":
      return over("minus", operation.left, operation.right);
    case "extend":
      return over(`bind ?${operation.variable} to ${printExpression(operation.expression)}`, operation.input);
    case "group": {
      const aggregates = operation.aggregates.map(
        ({ variable, name, args }) => ` ?${variable}=${printExpression({ kind: "call", name, args })}`,
      );
      return over(`group by (${names(operation.keys)})${aggregates.join("")}`, operation.input);
    }
    case "select": {
      const { distinct, variables, order, offset, limit } = operation;
      const keys = order.map(
        (key) => ` ${key.descending ? "descending" : "ascending"} ${printExpression(key.expression)}`,
      );
      const slice = `${offset > 0 ? ` offset ${offset}` : ""}${limit === undefined ? "" : ` limit ${limit}`}`;
      return over(`select ${distinct ? "distinct " : ""}${names(variables)}${keys.join("")}${slice}`, operation.input);
    }
    case "values":
      return `values ${names(operation.variables)} (${operation.rows.length} rows)`;
    case "service":
      return `service ${printExpression(operation.endpoint)}`;
    case "graphs":
      return `graphs ${printExpression(operation.graph)}`;
    case "table":
      return `table ${names([...operation.relation.terms.keys()])}`;
  }
}
