// Chooses the pairs to verify among all candidates at once, so the budget is global.
import { doublesOf, readParquet, type Sql, sql, subquery } from "../../storage/index.ts";
import type { LinkMethod } from "../options.ts";
import { countOf } from "../parts.ts";
import type { RunContext } from "../run-context.ts";
import type { Weighed } from "./weighing.ts";

/** Pairs of geometries by row id, in the order in which to verify them. */
export interface Pairs {
  sources: Float64Array;
  targets: Float64Array;
}

export interface WeighedPairs extends Pairs {
  main: Float64Array;
  secondary: Float64Array;
}

const BY_CHANCE = sql`lot, source, target`;
const BY_WEIGHT = sql`main DESC, secondary DESC, ${BY_CHANCE}`;

/** Makes the table `schedule`, with exactly `budget` pairs in the order of their `place`. */
export async function makeSchedule(context: RunContext, method: LinkMethod, weighed: Weighed, budget: number) {
  const candidates = readParquet(weighed.files);
  const usesLists = method === "top-k" || method === "reciprocal-top-k";
  const order = method === "random" ? BY_CHANCE : usesLists ? sql`listed DESC, ${BY_WEIGHT}` : BY_WEIGHT;
  await context.session.run(sql`
    CREATE TEMP TABLE schedule AS
    SELECT row_number() OVER (ORDER BY ${order}) - 1 AS place, source, target, main, secondary
    FROM ${usesLists ? subquery(withLists(context, candidates, method === "reciprocal-top-k", budget)) : candidates}
    QUALIFY place < ${budget}`);
}

/**
 * Marks the pairs that are among the k best of one of their geometries, or of both. Those go first, and the others
 * use up whatever is left of the budget.
 */
function withLists(
  { source, target, criteria }: RunContext,
  candidates: Sql,
  isReciprocal: boolean,
  budget: number,
): Sql {
  const [sources, targets] = [countOf(source), countOf(target)];
  const kFor = (geometries: number) => 2 * (Math.floor(budget / (isReciprocal ? geometries : sources + targets)) + 1);
  // Linked to itself, a geometry has one list, at whichever end of a pair it stands.
  const targetList = criteria.isSelfLink ? sql`target` : sql`-1 - target`;
  return sql`
    SELECT source, target, main, secondary, lot, count(*) FILTER (is_among_best) >= ${isReciprocal ? 2 : 1} AS listed
    FROM (
      SELECT *, row_number() OVER (PARTITION BY owner ORDER BY ${BY_WEIGHT}) <= k AS is_among_best
      FROM (
        SELECT *, source AS owner, ${kFor(sources)} AS k FROM ${candidates}
        UNION ALL SELECT *, ${targetList}, ${kFor(targets)} FROM ${candidates}
      )
    )
    GROUP BY source, target, main, secondary, lot`;
}

export async function readSchedule({ session }: RunContext, first: number, count: number): Promise<WeighedPairs> {
  const columns = Array.from({ length: 4 }, () => new Float64Array(count));
  const rows = sql`
    SELECT source::DOUBLE, target::DOUBLE, main::DOUBLE, secondary::DOUBLE, (place - ${first})::DOUBLE
    FROM schedule WHERE place >= ${first} AND place < ${first + count}`;
  for await (const chunk of session.chunks(rows)) {
    const places = doublesOf(chunk, columns.length);
    for (const [number, column] of columns.entries()) {
      const values = doublesOf(chunk, number);
      for (let at = 0; at < places.length; at++) column[places[at]] = values[at];
    }
  }
  const [sources, targets, main, secondary] = columns;
  return { sources, targets, main, secondary };
}
