import type { BlankNode, Literal, NamedNode } from "@rdfjs/types";
import type { PackedBytes, Sql } from "../../storage/index.ts";

export type Value = NamedNode | BlankNode | Literal;

/** One variable of a result as SQL. What it cannot hold is left out; in a row, at most one of the two is not NULL. */
export interface OutputTerm {
  /** An IRI, or "_:" and a blank node's label. */
  node?: { text: Sql; mayBeBlank: boolean };
  /** `type` is the datatype, or "@" and the language. */
  literal?: { lexical: Sql; type: Sql };
}

/** The same text for rows in which every variable is bound, in parts that can be made ahead. */
export interface RowSyntax {
  /** Tells the formats apart. */
  format: string;
  term(term: OutputTerm): Sql;
  /** Before each variable, and after the last. */
  separators: string[];
}

/** A query's solutions. Each iteration runs the query, and ending it early stops the work. */
export interface Solutions {
  readonly variables: readonly string[];
  /** Batches of rows, each with a place for every variable. */
  rows(): AsyncIterable<(Value | undefined)[][]>;
  /** Batches of rows that DuckDB has made into text, which is several times as fast. */
  text(format: (terms: readonly OutputTerm[]) => Sql, syntax?: RowSyntax): AsyncIterable<PackedBytes>;
}
