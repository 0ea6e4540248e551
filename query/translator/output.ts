import { Kind } from "../../rdf/index.ts";
import { idsIn, list, mergeRanges, NULL, type Sql, sql } from "../../storage/index.ts";
import type { OutputTerm } from "../results/index.ts";
import type { Context } from "./context.ts";
import { orderBy, type Relation, termIn } from "./relation.ts";
import { isOnly, kinds, LITERALS, NODES } from "./term.ts";

/** The last statement of a query: `columns` of the variables' terms, which are decoded, in the relation's order. */
export function outputQuery(
  relation: Relation,
  variables: readonly string[],
  columns: (terms: OutputTerm[]) => Sql[],
): Sql {
  const terms = variables.map((variable): OutputTerm => {
    const { kinds: set, text = NULL, lex = NULL, type = NULL } = termIn(relation, variable);
    return {
      node: set & NODES ? { text, mayBeBlank: (set & kinds(Kind.blank)) !== 0 } : undefined,
      literal: set & LITERALS ? { lexical: lex, type } : undefined,
    };
  });
  return sql`SELECT ${list(columns(terms))}\nFROM ${relation.from}${orderBy(relation.order)}`;
}

/** The variables' ids, if the result is many rows of nothing but stored nodes, within no more than so many ids. */
export function nodeIdsQuery(
  { snapshot, thresholds }: Context,
  relation: Relation,
  variables: readonly string[],
  mostNodes: number,
): Sql | undefined {
  const terms = variables.map((variable) => termIn(relation, variable));
  const areStoredNodes = terms.every((term) => term.certain && term.id && !term.foreign && isOnly(term, NODES));
  if (terms.length === 0 || !areStoredNodes || relation.rows < thresholds.manyNodeRows) return undefined;
  if (idsIn(mergeRanges(terms.flatMap((term) => term.ranges ?? [[0, snapshot.nextId] as const]))) > mostNodes)
    return undefined;
  const ids = terms.map((term) => sql`(${term.id ?? NULL})::DOUBLE`);
  return sql`SELECT ${list(ids)}\nFROM ${relation.from}${orderBy(relation.order)}`;
}
