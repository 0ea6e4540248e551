// The k-nearest-neighbour join: of a group's solutions, those whose target is one of the k nearest to their origin.
import { list, NULL, type Sql, sql, subquery, unionAll } from "../../storage/index.ts";
import { type Call, type Expression, freshVariable } from "../algebra.ts";
import { printExpression } from "../algebra-printer.ts";
import { variablesIn } from "../algebra-walk.ts";
import { type NearestFilter, nearestFilterOf } from "../distance-measures.ts";
import type { Context } from "./context.ts";
import { translateExpression } from "./expressions.ts";
import { distinctOn } from "./grouping-terms.ts";
import { finishJoin, type PendingJoin } from "./join-order.ts";
import { operandOf } from "./operand.ts";
import { NO_SOLUTION, type Relation, termIn } from "./relation.ts";
import { Scope } from "./scope.ts";
import { areAlreadyPaired, pairsAsRelation } from "./spatial-join.ts";
import { openFromPatterns, repeatable, splitSides } from "./spatial-sides.ts";
import { mergeSummaries, type Pairs } from "./stages.ts";
import { identityOf } from "./term.ts";

/** How many times more neighbours to try for an origin whose nearest were rejected by the rest of the group. */
const WIDENING = 8;

export async function joinNearest(context: Context, join: PendingJoin, call: Call): Promise<Relation> {
  const filter = nearestFilterOf(call);
  if (join.operands.some((operand) => operand.rows === 0)) return NO_SOLUTION;
  const sides = context.optimisations.spatialIndex ? splitSides(join, [filter.origin, filter.target]) : undefined;
  if (!sides || sides[1].operands.length === 0 || areAlreadyPaired(join, sides)) {
    return ranked(context, await finishJoin(context, join), filter);
  }
  const origins = await openFromPatterns(context, join, sides[0], { whole: true });
  const targets = await openFromPatterns(context, join, sides[1], { whole: true });
  if (origins.geometries.count === 0 || targets.geometries.count === 0) return NO_SOLUTION;
  const originKey = origins.key ?? freshVariable("origin");
  const search = (k: number, only?: Sql) =>
    context.stages.nearest(
      `Index nearest-neighbour join for ${printExpression(call)}`,
      origins.geometries,
      targets.geometries,
      {
        k,
        unit: filter.unit,
        only,
      },
    );
  const solutionsWith = (pairs: Pairs) =>
    finishJoin(context, {
      operands: [...join.operands, operandOf(pairsAsRelation(context, pairs, { key: originKey }, targets))],
      filters: [...join.filters],
    });
  const variables = join.operands.flatMap((operand) => operand.variables);
  const standAlone = join.operands.length === (origins.key ? 2 : 1) && new Set(variables).size === variables.length;
  const areStored = targets.isStored && (origins.isStored || !origins.key);
  if (standAlone && areStored && join.filters.length === 0) return solutionsWith(await search(filter.k));

  // The rest of the group may reject a neighbour. Origins that are left with too few look further.
  await repeatable(context, join, join.operands);
  const identity = targets.isStored && targets.key ? [targets.key] : variablesIn(filter.target);
  const settled: Pairs[] = [];
  for (let k = filter.k + 1, only: Sql | undefined; ; k *= WIDENING) {
    const pairs = await search(k, only);
    if (pairs.rows === 0) break;
    const accepted = distinctOn(context.names, await solutionsWith(pairs), [originKey, ...identity]);
    const satisfied = sql`SELECT ${termIn(accepted, originKey).id ?? NULL} FROM ${accepted.from} GROUP BY 1 HAVING count(*) >= ${filter.k}`;
    const short = await context.stages.materialise(
      "Origins that need more neighbours",
      sql`SELECT left_key FROM ${pairs.table} WHERE left_key NOT IN ${subquery(satisfied)} GROUP BY 1 HAVING count(*) >= ${k}`,
    );
    only = sql`SELECT left_key::DOUBLE FROM ${short.table}`;
    settled.push({ ...pairs, table: subquery(sql`FROM ${pairs.table} ANTI JOIN ${short.table} USING (left_key)`) });
    if (short.rows === 0) break;
  }
  return settled.length === 0 ? NO_SOLUTION : ranked(context, await solutionsWith(allPairs(settled)), filter);
}

/** Of sets that have no pair in common. */
export function allPairs(sets: readonly Pairs[]): Pairs {
  const filled = sets.filter(({ rows }) => rows > 0);
  if (filled.length <= 1) return filled[0] ?? sets[0];
  return {
    table: subquery(unionAll(filled.map(({ table }) => sql`SELECT left_key, right_key FROM ${table}`))),
    rows: filled.reduce((sum, { rows }) => sum + rows, 0),
    left: mergeSummaries(filled.map(({ left }) => left)),
    right: mergeSummaries(filled.map(({ right }) => right)),
  };
}

/** The definition: a solution stays if fewer than k targets of its origin are nearer than its own. */
async function ranked(context: Context, solutions: Relation, { origin, target, k, distance }: NearestFilter) {
  const scope = new Scope(context, solutions);
  const { num: measured = NULL } = scope.inColumns(translateExpression(scope, distance));
  const relation = await scope.finish();
  if (relation.rows === 0) return relation;
  const identify = (expression: Expression) =>
    variablesIn(expression).flatMap((name) => {
      const term = termIn(relation, name);
      return expression.kind === "variable" && term.stored && term.row ? [term.row] : identityOf(term);
    });
  const [origins, place] = [[sql`TRUE`, ...identify(origin)], context.names.next("place")];
  const placed = sql`
    SELECT *, dense_rank() OVER (PARTITION BY ${list(origins)} ORDER BY ${list([measured, ...identify(target)])}) AS ${place}
    FROM ${relation.from} WHERE ${measured} IS NOT NULL`;
  const kept = sql`FROM ${subquery(placed)}\nQUALIFY min(${place}) OVER (PARTITION BY ${list([...origins, measured])}) <= ${k}`;
  return { ...relation, from: subquery(kept), isTable: false };
}
