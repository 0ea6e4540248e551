import type { ReadingOptions } from "../options.ts";

// One model, in plain JSON, for R2RML, legacy RML, RML-Core and GeoTriples' extensions of them.

export type Dialect = "r2rml" | "rml" | "core";

export interface Mapping {
  label: string;
  maps: TriplesMap[];
  prefixes: Record<string, string>;
  /** Whether the original GeoTriples made it or would have run it, which brings that program's habits. */
  fromGeoTriples: boolean;
}

export interface TriplesMap {
  name: string;
  source: LogicalSource;
  subject: TermMap;
  /** The classes are among these. */
  statements: StatementMap[];
}

export interface LogicalSource {
  dialect: Dialect;
  formulation: "table" | "csv" | "json" | "xml" | "sql";
  /** A path as the mapping spells it. */
  file?: string;
  iterator?: string;
  tableName?: string;
  query?: string;
  database?: { url: string; user?: string; password?: string };
  /** Values that stand for no value. */
  nulls: string[];
  /** Whether to trim values and give them their usual spelling, as generated mappings ask. */
  tidy: boolean;
  options: ReadingOptions;
}

/** One predicate with one object. With no graphs, the statement goes to the default graph. */
export interface StatementMap {
  predicate: TermMap;
  object: TermMap | Link;
  graphs: TermMap[];
}

export type TermType = "IRI" | "URI" | "UnsafeIRI" | "BlankNode" | "Literal";

export interface TermMap {
  type: TermType;
  value: Expression;
  datatype?: Expression;
  language?: Expression;
  /** What relative IRIs start with, if not the base of the run. */
  base?: string;
  /** A reference without whose value there is no term. */
  requires?: string;
}

export type Expression =
  | { kind: "constant"; value: string; datatype?: string }
  | { kind: "reference"; reference: string }
  | { kind: "template"; texts: string[]; references: string[] }
  | { kind: "call"; name: string; arguments: Expression[] }
  /** In a join condition, an expression on the rows of one side. */
  | { kind: "side"; side: "child" | "parent"; value: Expression }
  /** What tells a record from all others; or that of each XML element around it. */
  | { kind: "record" | "ancestors"; prefix?: string };

/** The subjects of another triples map, on the rows that meet the conditions. */
export interface Link {
  parent: number;
  keys: { child: Expression; parent: Expression }[];
  tests: Expression[];
}

export function isLink(object: TermMap | Link): object is Link {
  return "parent" in object;
}

export function constantIri(value: string): TermMap {
  return { type: "IRI", value: { kind: "constant", value } };
}
