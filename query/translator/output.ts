import { Kind } from "../../rdf/index.ts";
import { list, NULL, type Sql, sql } from "../../storage/index.ts";
import type { OutputTerm } from "../results/index.ts";
import { orderBy, type Relation, termIn } from "./relation.ts";
import { kinds, LITERALS, NODES, type Term } from "./term.ts";

/** A term that is decoded, as the result formats take it. */
export function outputTermOf({ kinds: set, text = NULL, lex = NULL, type = NULL }: Term): OutputTerm {
  return {
    node: set & NODES ? { text, mayBeBlank: (set & kinds(Kind.blank)) !== 0 } : undefined,
    literal: set & LITERALS ? { lexical: lex, type } : undefined,
  };
}

/** The last statement of a query: `columns` of the variables' terms, which are decoded, in the relation's order. */
export function outputQuery(
  relation: Relation,
  variables: readonly string[],
  columns: (terms: OutputTerm[]) => Sql[],
): Sql {
  const terms = variables.map((variable) => outputTermOf(termIn(relation, variable)));
  return sql`SELECT ${list(columns(terms))}\nFROM ${relation.from}${orderBy(relation.order)}`;
}
