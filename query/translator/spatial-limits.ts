// Finds the greatest distance that a comparison lets through, when its limit, unit or scale are yet to be computed.
import type { SpatialTest } from "../../geometry/index.ts";
import { Kind, XSD } from "../../rdf/index.ts";
import { coalesce, NULL, type Sql, sql, when } from "../../storage/index.ts";
import type { Expression } from "../algebra.ts";
import { subexpressions, variablesIn } from "../algebra-walk.ts";
import { applyStep, isLinearUnit, type Measure, numberOf, textOf } from "../distance-measures.ts";
import type { DistanceBound } from "../spatial-conditions.ts";
import type { Context } from "./context.ts";
import { translateExpression } from "./expressions.ts";
import { joinOperands, type PendingJoin, planJoin } from "./join-order.ts";
import { numberAs } from "./literals.ts";
import { Scope } from "./scope.ts";
import { bindersOf, repeatable } from "./spatial-sides.ts";
import { hasKind, NUMBERS, type Term, typeOf } from "./term.ts";

/** Further than anything lies, and still a number in JSON. */
const ANY_DISTANCE = 1e300;

/** Unless it `isExact`, the test lets more through than the comparison does. */
export async function distanceTestOf(
  context: Context,
  join: PendingJoin,
  { measure, comparison, limit }: DistanceBound,
): Promise<{ test: SpatialTest; isExact: boolean } | undefined> {
  const scale = await scaleOf(context, join, measure);
  const bound = scale && (await greatestNumber(context, join, limit));
  if (!scale || !bound) return undefined;
  const passes = (distance: number) =>
    comparison === "<" ? scale.apply(distance) < bound.greatest : scale.apply(distance) <= bound.greatest;
  return {
    test: { kind: "distance", unit: scale.unit, limit: greatestPassing(passes), inclusive: true },
    isExact: bound.isOnlyValue && comparison !== "=" && measure.steps.every((step) => step.operand),
  };
}

/** The measure's unit and its steps as a function, if they are the same in every solution and keep distances in order. */
export async function scaleOf(context: Context, join: PendingJoin, { unit: written, steps }: Measure) {
  const unit = await onlyText(context, join, written);
  if (unit === undefined || !isLinearUnit(unit)) return undefined;
  const operands: number[] = [];
  for (const { operand } of steps) {
    const found = operand ? await greatestNumber(context, join, operand) : { greatest: 1, isOnlyValue: true };
    if (!found?.isOnlyValue || found.greatest <= 0) return undefined;
    operands.push(found.greatest);
  }
  return {
    unit,
    apply: (distance: number) => steps.reduce((value, step, at) => applyStep(step, value, operands[at]), distance),
  };
}

/** By bisection down to neighbouring doubles: solving for the distance would round differently at the limit itself. */
function greatestPassing(passes: (distance: number) => boolean): number {
  if (!passes(0)) return -1;
  let [low, high] = [0, ANY_DISTANCE];
  for (let middle = high / 2; middle > low && middle < high; middle = low + (high - low) / 2) {
    if (passes(middle)) low = middle;
    else high = middle;
  }
  return low;
}

interface Extremes<Value> {
  greatest: Value;
  /** No solution has another, or an error. */
  isOnlyValue: boolean;
}

async function greatestNumber(context: Context, join: PendingJoin, expression: Expression) {
  const written = numberOf(expression);
  const asDouble = (term: Term) => sql`(${when(hasKind(term, NUMBERS), numberAs(Kind.double, term))})::DOUBLE`;
  const found =
    written === undefined
      ? await extremesOf<number>(context, join, expression, asDouble)
      : { greatest: written, isOnlyValue: true };
  return found && Number.isFinite(found.greatest) ? found : undefined;
}

async function onlyText(context: Context, join: PendingJoin, expression: Expression): Promise<string | undefined> {
  if (expression.kind === "constant") return textOf(expression);
  const asText = (term: Term) =>
    coalesce(term.text, when(sql`${typeOf(term)} IN (${XSD.string}, ${XSD.anyURI})`, term.lex ?? NULL));
  const found = await extremesOf<string>(context, join, expression, asText);
  return found?.isOnlyValue ? found.greatest : undefined;
}

/** Over the solutions of the operands that bind the expression's variables, which hold all that the join's can. */
async function extremesOf<Value>(
  context: Context,
  join: PendingJoin,
  expression: Expression,
  column: (term: Term) => Sql,
): Promise<Extremes<Value> | undefined> {
  const binders = [...new Set(variablesIn(expression).flatMap((name) => bindersOf(join, name)))];
  const isCheap = planJoin(join, binders).rows <= binders.reduce((sum, { rows }) => sum + rows, 1);
  const hasPattern = subexpressions(expression).some((part) => part.kind === "exists");
  if (!isCheap || hasPattern || binders.some((operand) => operand.mustWait)) return undefined;
  const operands = await repeatable(context, join, binders);
  const scope = new Scope(context, await joinOperands(context, { operands, filters: [] }, operands));
  const value = column(scope.decoded(scope.inColumns(translateExpression(scope, expression))));
  const solutions = await scope.finish();
  if (solutions.rows === 0) return undefined;
  const [found] = await context.stages.fewRows<Extremes<Value | null>>(
    "A value that a spatial search depends on",
    sql`SELECT max(${value}) AS greatest, min(${value}) = max(${value}) AND count(${value}) = count(*) AS "isOnlyValue"
      FROM ${solutions.from}`,
  );
  return found.greatest === null ? undefined : { greatest: found.greatest, isOnlyValue: found.isOnlyValue };
}
