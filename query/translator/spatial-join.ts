// A spatial filter becomes an operand of its join: the pairs of geometries that pass it, found through the index.
import { sql } from "../../storage/index.ts";
import { printExpression } from "../algebra-printer.ts";
import { variablesIn } from "../algebra-walk.ts";
import { boxesInReach, type SpatialCondition, spatialConditionOf } from "../spatial-conditions.ts";
import type { Context } from "./context.ts";
import { type PendingJoin, planJoin } from "./join-order.ts";
import { keyTerm } from "./materialising.ts";
import { operandOf, sharedBy } from "./operand.ts";
import { NO_SOLUTION, Projection, type Relation } from "./relation.ts";
import {
  geometriesWithin,
  type OpenSide,
  openFromIndex,
  openFromPatterns,
  type Side,
  splitSides,
} from "./spatial-sides.ts";
import type { Pairs } from "./stages.ts";

/** The index answers for this many geometries sooner than SQL can run any pattern. */
const TRIVIAL_HITS = 2000;
/** So few geometries are likely to cover only a small part of the store. */
const FEW_GEOMETRIES = 32;

/** Replaces in `join` the filters that the index can answer: selections first, as they narrow the sides of joins. */
export async function answerSpatialFilters(context: Context, join: PendingJoin): Promise<void> {
  if (!context.optimisations.spatialIndex) return;
  const conditions = join.filters.flatMap((filter) => spatialConditionOf(filter) ?? []);
  const isJoin = ({ left, right }: SpatialCondition) =>
    Number(variablesIn(left).length > 0 && variablesIn(right).length > 0);
  for (const condition of conditions.sort((a, b) => isJoin(a) - isJoin(b))) {
    if (join.operands.some((operand) => operand.rows === 0)) return;
    const sides = splitSides(join, [condition.left, condition.right]);
    if (!sides || areAlreadyPaired(join, sides)) continue;
    const pairs = await findPairs(context, join, condition, sides);
    join.filters = join.filters.filter((filter) => filter !== condition.filter);
    join.operands.push(operandOf(pairs));
  }
}

/** When other patterns tie the sides together closely, testing each of their solutions is less work than a join. */
function areAlreadyPaired(join: PendingJoin, [left, right]: Side[]): boolean {
  const areTied = left.operands.some((a) => right.operands.some((b) => sharedBy(a, b).length > 0));
  return areTied && planJoin(join, [...left.operands, ...right.operands]).rows <= left.rows + right.rows;
}

async function findPairs(
  context: Context,
  join: PendingJoin,
  condition: SpatialCondition,
  sides: Side[],
): Promise<Relation> {
  // The smaller side goes first, since what it turns out to be decides how to approach the larger.
  const leftFirst = sides[0].operands.length === 0 || (sides[1].operands.length > 0 && sides[0].rows <= sides[1].rows);
  const [smaller, larger] = leftFirst ? sides : sides.toReversed();
  const first = await openSide(context, join, condition, smaller);
  if (first.geometries.count === 0) return NO_SOLUTION;
  const second = await openSide(context, join, condition, larger, first);
  if (second.geometries.count === 0) return NO_SOLUTION;
  const [left, right] = leftFirst ? [first, second] : [second, first];
  const title = `Index ${left.key && right.key ? "join" : "selection"} for ${printExpression(condition.filter)}`;
  return pairsAsRelation(
    context,
    await context.stages.spatialJoin(title, left.geometries, right.geometries, condition.test),
    left,
    right,
  );
}

export function pairsAsRelation(context: Context, pairs: Pairs, left: OpenSide, right: OpenSide): Relation {
  if (pairs.rows === 0) return NO_SOLUTION;
  const projection = new Projection(context.names);
  const keys = [
    { key: left.key, column: sql`left_key`, summary: pairs.left },
    { key: right.key, column: sql`right_key`, summary: pairs.right },
  ];
  const terms = keys.flatMap(({ key, column, summary }) =>
    key ? [[key, keyTerm(projection.column(key, column), summary)] as const] : [],
  );
  return { from: projection.over(pairs.table), terms: new Map(terms), rows: pairs.rows };
}

function openSide(
  context: Context,
  join: PendingJoin,
  condition: SpatialCondition,
  side: Side,
  other?: OpenSide,
): Promise<OpenSide> {
  const { pattern } = side;
  return pattern && startsFromIndex(context, condition, side, pattern, other)
    ? openFromIndex(context, side, pattern)
    : openFromPatterns(context, join, side);
}

/** Thematic patterns go first, unless they leave nearly everything or the index is the more selective start. */
function startsFromIndex(
  context: Context,
  { test }: SpatialCondition,
  side: Side,
  pattern: NonNullable<Side["pattern"]>,
  other?: OpenSide,
): boolean {
  if (!context.optimisations.thematicFirst || side.rows >= pattern.indexed * 0.9) return true;
  if (!other) return false;
  if (!other.hasTightBoxes)
    return other.geometries.count <= FEW_GEOMETRIES && side.rows >= Math.max(TRIVIAL_HITS, pattern.indexed / 20);
  const reached = other.geometries.boxes.flatMap((box) => boxesInReach(box, test));
  return geometriesWithin(context, pattern.predicates, reached) <= side.rows * 2 + TRIVIAL_HITS;
}
