// A spatial join whose sides must also be close in time meets only the geometries of the same short while.
import type { SpatialTest } from "../../geometry/index.ts";
import { Kind } from "../../rdf/index.ts";
import { NULL, type Sql, sql } from "../../storage/index.ts";
import { type Expression, freshVariable } from "../algebra.ts";
import { printExpression } from "../algebra-printer.ts";
import { spatialConditionOf } from "../spatial-conditions.ts";
import { timeGapsOf } from "../time-gaps.ts";
import { ProgramInputs } from "./computing.ts";
import type { Context } from "./context.ts";
import { programOf } from "./expressions.ts";
import { joinOperands, type PendingJoin } from "./join-order.ts";
import { keyTerm, materialise } from "./materialising.ts";
import { operandOf } from "./operand.ts";
import { binding, filtered, NO_SOLUTION, Projection, type Relation, termIn } from "./relation.ts";
import { Scope } from "./scope.ts";
import type { Side } from "./spatial-sides.ts";
import type { TimedSide } from "./stages.ts";
import { kinds, type Term } from "./term.ts";

const DAY = 86_400_000;

/** The pairs that can pass both tests. The filters on time stay in the join, and have the last word. */
export async function findTimedPairs(
  context: Context,
  join: PendingJoin,
  { filter, test }: { filter: Expression; test: SpatialTest },
  sides: Side[],
): Promise<Relation | undefined> {
  const gap = context.optimisations.idRanges ? gapBetween(join, sides) : undefined;
  if (!gap) return undefined;
  const opened = [];
  for (const [at, side] of sides.entries()) {
    const timed = await openTimedSide(context, join, side, gap.variables[at]);
    if (!timed) return NO_SOLUTION;
    opened.push(timed);
  }
  // Adding to a date drops the time of day, and a difference may be rounded.
  const slack = opened.some(({ hasDates }) => hasDates) ? DAY + 2 : 2;
  const [left, right] = opened;
  const title = `Index join, a period at a time, for ${printExpression(filter)}`;
  const pairs = await context.stages.timedJoin(title, left, right, test, [gap.least - slack, gap.most + slack]);
  if (pairs.rows === 0) return NO_SOLUTION;
  const projection = new Projection(context.names);
  const key = (side: typeof left, column: Sql) =>
    [side.key, keyTerm(projection.column(side.key, column), { distinct: side.rows })] as const;
  const terms = new Map([key(left, sql`left_key`), key(right, sql`right_key`)]);
  return { from: projection.over(pairs.table), terms, rows: pairs.rows };
}

/** A time of each side, and how far the left one can be ahead of the right one. */
function gapBetween(join: PendingJoin, sides: readonly Side[]) {
  const gaps = join.filters.flatMap(timeGapsOf);
  const isTimeOf = (side: Side, variable: string) => side.operands.some((operand) => operand.times?.includes(variable));
  for (const { later, earlier, most } of gaps) {
    const reverse = gaps.find((other) => other.later === earlier && other.earlier === later);
    if (reverse && isTimeOf(sides[0], later) && isTimeOf(sides[1], earlier))
      return { variables: [later, earlier], least: -reverse.most, most };
  }
  return undefined;
}

/** Runs the side, and numbers its solutions in the order of their times. They then replace its operands. */
async function openTimedSide(context: Context, join: PendingJoin, side: Side, variable: string) {
  const scope = new Scope(
    context,
    await joinOperands(context, join, side.operands, join.filters.filter(spatialConditionOf)),
  );
  const terms: Term[] = [];
  const inputs = new ProgramInputs(scope, programOf(scope, side.expression, terms), terms);
  const { time = NULL, kinds: held } = scope.term(variable);
  const key = freshVariable("position");
  const timed = filtered(await scope.finish(), sql`${time} IS NOT NULL`);
  const ranked = binding(timed, context.names, [[key, keyTerm(sql`row_number() OVER (ORDER BY ${time}) - 1`)]]);
  const table = await materialise(context, `Candidates for ${printExpression(side.expression)}, by time`, ranked);
  join.operands = [...join.operands.filter((operand) => !side.operands.includes(operand)), operandOf(table)];
  if (table.rows === 0) return undefined;
  const rank = termIn(table, key).id ?? NULL;
  const stage: TimedSide = {
    computation: inputs.over(table.from, rank, true),
    times: sql`SELECT ${rank} AS key, epoch_us(${time}) / 1000 AS time FROM ${table.from} ORDER BY key`,
  };
  return { ...stage, key, rows: table.rows, hasDates: (held & kinds(Kind.date)) !== 0 };
}
