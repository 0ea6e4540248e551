// The SPARQL algebra as immutable trees. https://www.w3.org/TR/sparql11-query/#sparqlDefinition
// A variable whose name has a dot is ours, not the user's: blank nodes, path steps, and what a subquery hides.
import type { BlankNode, Literal, NamedNode } from "@rdfjs/types";
import { factory } from "../rdf/index.ts";
import type { Relation } from "./translator/relation.ts";

export type Variable = { readonly kind: "variable"; readonly name: string };
export type Constant = { readonly kind: "constant"; readonly term: NamedNode | Literal };
export type Slot = Variable | Constant;

/** `name` is a built-in's name in lower case, an operator's symbol, or a function's IRI. */
export type Call = { readonly kind: "call"; readonly name: string; readonly args: readonly Expression[] };
export type Expression = Slot | Call | { readonly kind: "exists"; readonly pattern: Operation };

export interface Triple {
  readonly kind: "triple";
  readonly subject: Slot;
  readonly predicate: Slot;
  readonly object: Slot;
  /** Absent for the default graph. */
  readonly graph?: Slot;
  /** IRIs that match as well as a constant predicate does. Nodes that several of them link match once. */
  readonly alternatives?: readonly string[];
}

/** A GeoSPARQL relation as a property: the asserted pairs, and those whose geometries pass `function`. */
export interface Related {
  readonly kind: "related";
  readonly asserted: Triple;
  readonly function: string;
  /** The stored predicates that lead to literals, to default geometries, and to a feature's other geometries. */
  readonly ways: Readonly<Record<"serialisations" | "defaults" | "others", readonly string[]>>;
}

/** A path with `*`, `+` or `?`: the closure of `step`, a pattern that leads from one variable to another. */
export interface Path {
  readonly kind: "path";
  readonly subject: Slot;
  readonly object: Slot;
  readonly graph?: Slot;
  readonly step: Operation;
  readonly from: string;
  readonly to: string;
  readonly allowsZero: boolean;
  readonly repeats: boolean;
}

/** The join of any number of inputs, filtered. With none it has one empty solution. */
export interface Join {
  readonly kind: "join";
  readonly inputs: readonly Operation[];
  readonly filters: readonly Expression[];
}

export interface Optional {
  readonly kind: "optional";
  readonly left: Operation;
  readonly right: Operation;
  readonly filters: readonly Expression[];
}

export interface Minus {
  readonly kind: "minus";
  readonly left: Operation;
  readonly right: Operation;
  /** Variables that stand for the surroundings, and so do not make two solutions share a variable. */
  readonly ambient: readonly string[];
}

export interface Extend {
  readonly kind: "extend";
  readonly input: Operation;
  readonly variable: string;
  readonly expression: Expression;
}

export interface Values {
  readonly kind: "values";
  readonly variables: readonly string[];
  readonly rows: readonly (readonly (NamedNode | BlankNode | Literal | undefined)[])[];
}

export interface Service {
  readonly kind: "service";
  readonly endpoint: Slot;
  readonly silent: boolean;
  readonly query: string;
  /** Our name for each variable of the query. */
  readonly variables: ReadonlyMap<string, string>;
}

export interface Aggregate {
  readonly variable: string;
  readonly name: string;
  readonly distinct: boolean;
  /** For `COUNT(*)`, none; for `COUNT(DISTINCT *)`, whose name is "count-solutions", the variables in scope. */
  readonly args: readonly Expression[];
  readonly separator?: string;
}

export interface Group {
  readonly kind: "group";
  readonly input: Operation;
  readonly keys: readonly string[];
  readonly aggregates: readonly Aggregate[];
}

export interface Ordering {
  readonly expression: Expression;
  readonly descending: boolean;
}

/** The solution modifiers, which apply in the order in which they stand here. */
export interface Select {
  readonly kind: "select";
  readonly input: Operation;
  readonly order: readonly Ordering[];
  readonly variables: readonly string[];
  readonly distinct: boolean;
  readonly offset: number;
  readonly limit?: number;
  /** The offset and limit apply anew to each value of this variable. */
  readonly slicedPer: readonly string[];
}

export type Operation =
  | Triple
  | Related
  | Path
  | Join
  | Optional
  | Minus
  | Extend
  | Values
  | Service
  | Group
  | Select
  | { readonly kind: "union"; readonly inputs: readonly Operation[] }
  /** One solution for each named graph that matches. */
  | { readonly kind: "graphs"; readonly graph: Slot }
  /** Solutions that an earlier stage has computed. */
  | { readonly kind: "table"; readonly relation: Relation };

export interface Dataset {
  readonly defaultGraphs: readonly string[];
  /** Absent when every named graph of the store is in it. */
  readonly namedGraphs?: readonly string[];
}

/** Template blank nodes are variables that `pattern` binds to new nodes. */
export type Query = { readonly pattern: Operation; readonly dataset?: Dataset } & (
  | { readonly form: "select"; readonly variables: readonly string[] }
  | { readonly form: "ask" }
  | { readonly form: "graph"; readonly template: readonly Triple[]; readonly prefixes: Record<string, string> }
);

export const variable = (name: string): Variable => ({ kind: "variable", name });
export const constant = (term: NamedNode | Literal): Constant => ({ kind: "constant", term });
export const iri = (value: string): Constant => constant(factory.namedNode(value));
export const call = (name: string, ...args: Expression[]): Call => ({ kind: "call", name, args });

export function triple(subject: Slot, predicate: Slot, object: Slot, graph?: Slot): Triple {
  return { kind: "triple", subject, predicate, object, graph };
}

export function join(inputs: readonly Operation[], filters: readonly Expression[] = []): Join {
  return { kind: "join", inputs, filters };
}

export function union(inputs: readonly Operation[]): Operation {
  return inputs.length === 1 ? inputs[0] : { kind: "union", inputs };
}

export function extend(input: Operation, name: string, expression: Expression): Extend {
  return { kind: "extend", input, variable: name, expression };
}

export function select(input: Operation, variables: readonly string[], modifiers: Partial<Select> = {}): Select {
  return { kind: "select", order: [], distinct: false, offset: 0, slicedPer: [], ...modifiers, input, variables };
}

/** No solution at all. */
export const NOTHING: Operation = { kind: "union", inputs: [] };

let freshNames = 0;

export function freshVariable(hint: string): string {
  freshNames = (freshNames + 1) % Number.MAX_SAFE_INTEGER;
  return `${hint}.${freshNames}`;
}

export function isHidden(name: string): boolean {
  return name.includes(".");
}
