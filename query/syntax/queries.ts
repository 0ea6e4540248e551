import type * as Ast from "@traqula/rules-sparql-1-1";
import { factory } from "../../rdf/index.ts";
import {
  call,
  type Dataset,
  type Expression,
  extend,
  freshVariable,
  join,
  type Operation,
  type Query,
  type Select,
  type Slot,
  select,
  type Triple,
  triple,
  union,
  variable,
} from "../algebra.ts";
import { givesSameEveryTime } from "../algebra-walk.ts";
import type { QueryOptions } from "../options.ts";
import { convertModifiers } from "./modifiers.ts";
import { Names } from "./names.ts";
import { parseSparql } from "./parser.ts";
import { convertGroup } from "./patterns.ts";
import { MisplacedText } from "./syntax-error.ts";
import { convertTriples } from "./triples.ts";

export function namesFor(source: string, { base, prefixes = {} }: QueryOptions): Names {
  // A graph result declares the query's prefixes, and should not begin with all those that the query never uses.
  const used = Object.entries(prefixes).filter(([prefix]) => source.includes(`${prefix}:`));
  return new Names(source, base, new Map(used));
}

export function parseQuery(text: string, options: QueryOptions): Promise<Query> {
  return parseSparql(text, (tree, source) => {
    if (tree.type !== "query") {
      const isEmpty = tree.updates.every((update) => !update.operation);
      throw new MisplacedText(0, isEmpty ? "there is no query" : "this is an update, not a query");
    }
    return convertQuery(tree, namesFor(source, options));
  });
}

export function convertDataset({ clauses }: Ast.DatasetClauses, names: Names): Dataset | undefined {
  const graphs = (type: string) => clauses.filter((one) => one.clauseType === type).map((one) => names.iri(one.value));
  return clauses.length > 0 ? { defaultGraphs: graphs("default"), namedGraphs: graphs("named") } : undefined;
}

/** Binds the variables that stand for a template's blank nodes to new nodes, in every solution. */
export function withNewBlankNodes(pattern: Operation, templateNames: Names): Operation {
  return templateNames.blankVariables.reduce((input, name) => extend(input, name, call("bnode")), pattern);
}

function convertQuery(query: Ast.Query, names: Names): Query {
  names.declare(query.context);
  const dataset = convertDataset(query.datasets, names);
  const solutions = convertModifiers(query, convertGroup(query.where?.patterns ?? [], names), names);
  const prefixes = Object.fromEntries(names.prefixes);
  switch (query.subType) {
    case "select":
      return { form: "select", dataset, pattern: solutions, variables: solutions.variables };
    case "ask":
      return {
        form: "ask",
        dataset,
        pattern: { ...solutions, variables: [], order: [], limit: Math.min(solutions.limit ?? 1, 1) },
      };
    case "construct": {
      const templateNames = names.afresh();
      const template = convertTriples(query.template.triples, templateNames) as Triple[];
      return { form: "graph", dataset, prefixes, template, pattern: withNewBlankNodes(solutions, templateNames) };
    }
    case "describe": {
      const listed = query.variables.flatMap((item) => (item.type === "wildcard" ? [] : [names.slot(item)]));
      const resources = listed.length > 0 ? listed : solutions.variables.map(variable);
      return { form: "graph", dataset, prefixes, ...describe(resources, solutions) };
    }
  }
}

/** The concise bounded description: a resource's triples, and those of the blank nodes that they lead to. */
function describe(resources: readonly Slot[], solutions: Select): { pattern: Operation; template: Triple[] } {
  const [resource, subject, predicate, object, from, link, to] = ["r", "s", "p", "o", "from", "p", "to"].map((hint) =>
    variable(freshVariable(hint)),
  );
  const isSteady = givesSameEveryTime(solutions);
  const each = resources.map((slot) => extend(slot.kind === "variable" ? solutions : join([]), resource.name, slot));
  const named = isSteady ? union(each) : eachInTurn(solutions, resources, resource.name);
  const described = select(join([named], [call("bound", resource)]), [resource.name], { distinct: true });
  const step = join([triple(from, link, to)], [call("isblank", to)]);
  const further: Operation = {
    kind: "path",
    subject: resource,
    object: subject,
    step,
    from: from.name,
    to: to.name,
    allowsZero: !isSteady,
    repeats: true,
  };
  // A path of length zero costs a search of the whole graph, so the solutions are rather found twice where that is safe.
  const reached = join([described, further]);
  const subjects = isSteady ? union([extend(described, subject.name, resource), reached]) : reached;
  const template = triple(subject, predicate, object);
  return { pattern: join([select(subjects, [subject.name], { distinct: true }), template]), template: [template] };
}

/** Binds `name` to each of the resources, and evaluates the solutions only once. */
function eachInTurn(solutions: Select, resources: readonly Slot[], name: string): Operation {
  const turn = variable(freshVariable("turn"));
  const variables = resources.filter(({ kind }) => kind === "variable");
  const terms = variables.map((_, at) => factory.literal(String(at)));
  const turns: Operation = { kind: "values", variables: [turn.name], rows: terms.map((term) => [term]) };
  const choice = variables.reduce<Expression>(
    (others, slot, at) => call("if", call("=", turn, { kind: "constant", term: terms[at] }), slot, others),
    variables[0],
  );
  const constants = resources.filter(({ kind }) => kind !== "variable").map((slot) => extend(join([]), name, slot));
  return union([...constants, ...(variables.length > 0 ? [extend(join([solutions, turns]), name, choice)] : [])]);
}
