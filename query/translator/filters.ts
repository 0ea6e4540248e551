import { and } from "../../storage/index.ts";
import type { Expression } from "../algebra.ts";
import { spatialConditionOf } from "../spatial-conditions.ts";
import type { Context } from "./context.ts";
import { translateExpression } from "./expressions.ts";
import { truthOf } from "./literals.ts";
import { filtered, keeping, type Relation } from "./relation.ts";
import { Scope } from "./scope.ts";

/** A guess at the share of solutions that pass. */
export function selectivityOf(filter: Expression): number {
  if (filter.kind !== "call") return 0.5;
  if (["=", "sameterm", "in"].includes(filter.name) || spatialConditionOf(filter)) return 0.05;
  return ["!=", "!", "notin", "bound"].includes(filter.name) ? 0.9 : 0.3;
}

export async function applyFilters(
  context: Context,
  input: Relation,
  filters: readonly Expression[],
  selectivities?: ReadonlyMap<Expression, number>,
): Promise<Relation> {
  if (filters.length === 0 || input.rows === 0) return input;
  const scope = new Scope(context, input);
  const condition = and(...filters.map((filter) => truthOf(translateExpression(scope, filter))));
  const selectivity = filters.reduce(
    (product, filter) => product * (selectivities?.get(filter) ?? selectivityOf(filter)),
    1,
  );
  return keeping(filtered(await scope.finish(), condition, selectivity), input.terms.keys());
}
