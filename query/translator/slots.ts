import { and, type Sql } from "../../storage/index.ts";
import type { Slot } from "../algebra.ts";
import type { Context } from "./context.ts";
import { sameBound } from "./joins.ts";
import { constantTerm } from "./literals.ts";
import { filtered, isNotConstant, NO_SOLUTION, Projection, type Relation } from "./relation.ts";
import { NODES, narrowed, type Term } from "./term.ts";

/** Matches the terms of `from` to a pattern's slots: a constant or repeated variable filters, and the others bind. */
export function bindSlots(
  context: Context,
  from: Sql,
  rows: number,
  slots: readonly (readonly [Slot, Term])[],
): Relation {
  const bound = new Map<string, Term>();
  const conditions = slots.flatMap(([slot, term]) => {
    const earlier = slot.kind === "constant" ? constantTerm(slot.term, context.ids) : bound.get(slot.name);
    if (slot.kind === "variable") bound.set(slot.name, earlier ? narrowed(earlier, term.kinds | NODES) : term);
    return earlier ? [sameBound(earlier, term)] : [];
  });
  const matching = filtered({ from, terms: bound, rows }, and(...conditions));
  if (matching.rows === 0) return NO_SOLUTION;
  const projection = new Projection(context.names);
  const needed = [...bound].filter(([variable]) => context.usage.isNeeded(variable));
  const terms = new Map(needed.map(([variable, term]) => [variable, projection.term(variable, term, isNotConstant)]));
  return { from: projection.over(matching.from), terms, rows };
}
