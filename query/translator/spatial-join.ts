import type { SpatialTest } from "../../geometry/index.ts";
import { NULL, sql } from "../../storage/index.ts";
import type { Expression } from "../algebra.ts";
import { printExpression } from "../algebra-printer.ts";
import { variablesIn } from "../algebra-walk.ts";
import { type AltitudeTest, altitudeTestOf } from "../comparisons.ts";
import {
  boxesInReach,
  type Negation,
  type SpatialCondition,
  signatureOf,
  spatialConditionOf,
} from "../spatial-conditions.ts";
import type { Context } from "./context.ts";
import { distinctOn } from "./grouping-terms.ts";
import { type PendingJoin, planJoin } from "./join-order.ts";
import { keyTerm } from "./materialising.ts";
import { type Operand, operandOf, sharedBy } from "./operand.ts";
import { NO_SOLUTION, Projection, type Relation, termIn, withTerms } from "./relation.ts";
import { distanceTestOf } from "./spatial-limits.ts";
import { openByMarking } from "./spatial-marking.ts";
import {
  geometriesWithin,
  type OpenSide,
  openFromIndex,
  openFromPatterns,
  type Side,
  splitSides,
} from "./spatial-sides.ts";
import { PAIR_COLUMNS, type Pairs } from "./stages.ts";
import { geometryHandle, storedNode } from "./stored-terms.ts";
import { findTimedPairs } from "./timed-join.ts";
import { unionOf } from "./unions.ts";

/** The index answers for this many geometries sooner than SQL can run any pattern. */
const TRIVIAL_HITS = 2000;
/** So few geometries are likely to cover only a small part of the store. */
const FEW_GEOMETRIES = 32;

/** A guess at how many geometries one of the other side meets. */
const MET_BY_ONE = 50;

type Test = SpatialTest | Negation;

/** Replaces in `join` the filters that the index can answer. */
export async function answerSpatialFilters(context: Context, join: PendingJoin): Promise<void> {
  if (!context.optimisations.spatialIndex) return;
  const conditions = join.filters.flatMap((filter) => spatialConditionOf(filter) ?? []);
  for (const condition of conditions.sort((a, b) => turnOf(a) - turnOf(b))) {
    if (join.operands.some((operand) => operand.rows === 0)) return;
    await answer(context, join, condition);
  }
}

/** Selections go first, as they narrow the sides of joins. Negations leave most of what they are given. */
function turnOf({ checks: [{ left, right, test }] }: SpatialCondition): number {
  return Number(variablesIn(left).length > 0 && variablesIn(right).length > 0) + (test.kind === "not" ? 2 : 0);
}

async function answer(context: Context, join: PendingJoin, condition: SpatialCondition): Promise<void> {
  const [first] = condition.checks;
  const split = () => splitSides(join, [first.left, first.right]);
  const before = split();
  if (!before || (first.test.kind === "not" ? !paysToNegate(join, before) : areAlreadyPaired(join, before))) return;
  const tests: Test[] = [];
  let isExact = true;
  for (const { test } of condition.checks) {
    const found = test.kind === "bound" ? await distanceTestOf(context, join, test) : { test, isExact: true };
    if (!found) return;
    tests.push(found.test);
    isExact &&= found.isExact;
  }
  // Finding a limit can replace operands.
  const sides = split();
  if (!sides) return;
  const [test, another] = tests;
  const canBeTimed = !another && test.kind !== "not";
  const timed = canBeTimed ? await findTimedPairs(context, join, { filter: condition.filter, test }, sides) : undefined;
  const pairs = timed ? operandOf(timed) : await findPairs(context, join, condition, tests, sides);
  if (isExact) join.filters = join.filters.filter((filter) => filter !== condition.filter);
  join.operands.push({ ...pairs, isFromIndex: true });
}

export function areTied([left, right]: Side[]): boolean {
  return left.operands.some((a) => right.operands.some((b) => sharedBy(a, b).length > 0));
}

/** When other patterns tie the sides together closely, testing each of their solutions is less work than a join. */
export function areAlreadyPaired(join: PendingJoin, sides: Side[]): boolean {
  const [left, right] = sides;
  return areTied(sides) && planJoin(join, [...left.operands, ...right.operands]).rows <= left.rows + right.rows;
}

/** An anti-join lists nearly every pair, which is waste if anything else picks a few, or if there are few to start with. */
function paysToNegate(join: PendingJoin, sides: Side[]): boolean {
  const isOn = (side: Side, filter: Expression) =>
    variablesIn(filter).some((name) => side.operands.some(({ variables }) => variables.includes(name)));
  const equatesSides = (filter: Expression) =>
    filter.kind === "call" && ["=", "sameterm"].includes(filter.name) && sides.every((side) => isOn(side, filter));
  return !areTied(sides) && !join.filters.some((filter) => equatesSides(filter) && !spatialConditionOf(filter));
}

async function findPairs(
  context: Context,
  join: PendingJoin,
  { filter, checks }: SpatialCondition,
  tests: Test[],
  sides: Side[],
): Promise<Operand> {
  // The smaller side goes first, since what it turns out to be decides how to approach the larger.
  const leftFirst = sides[0].operands.length === 0 || (sides[1].operands.length > 0 && sides[0].rows <= sides[1].rows);
  const opened = new Map<string, OpenSide>();
  const altitudes = new Map(
    sides.map((side) => [side, tests.length === 1 ? takeAltitudeTests(join, side, tests[0]) : []]),
  );
  for (const side of leftFirst ? sides : sides.toReversed()) {
    const [other] = opened.values();
    const open = await openSide(context, join, tests[0], side, other);
    if (open.geometries.count === 0 && (side.operands.length > 0 || checks.length === 1)) return operandOf(NO_SOLUTION);
    opened.set(signatureOf(side.expression), {
      ...open,
      geometries: { ...open.geometries, altitudes: altitudes.get(side) },
    });
  }
  const sideOf = async (expression: Expression) =>
    opened.get(signatureOf(expression)) ?? openFromPatterns(context, join, { expression, operands: [], rows: 1 });
  const found: Operand[] = [];
  for (const [at, test] of tests.entries()) {
    const [left, right] = [await sideOf(checks[at].left), await sideOf(checks[at].right)];
    if (left.geometries.count > 0 && right.geometries.count > 0) {
      found.push(await searchIndex(context, printExpression(filter), test, left, right));
    }
  }
  if (found.length === 1) return found[0];
  const all = unionOf(
    context,
    found.map(({ relation }) => relation ?? NO_SOLUTION),
  );
  return operandOf(found.length > 1 ? distinctOn(context.names, all, [...all.terms.keys()]) : all);
}

async function searchIndex(
  context: Context,
  label: string,
  test: Test,
  left: OpenSide,
  right: OpenSide,
): Promise<Operand> {
  if (test.kind === "not") {
    const pairs = await context.stages.antiJoin(
      `Index anti-join for ${label}`,
      left.geometries,
      right.geometries,
      test,
    );
    return operandOf(pairsAsRelation(context, pairs, left, right));
  }
  const title = `Index ${left.key && right.key ? "join" : "selection"} for ${label}`;
  const search = { title, left: left.geometries, right: right.geometries, test };
  const pairs = await context.stages.spatialJoin(search);
  const variables = [left.key, right.key, left.node, right.node];
  const columns = new Map(variables.flatMap((name, at) => (name ? [[name, PAIR_COLUMNS[at]] as const] : [])));
  return { ...operandOf(pairsAsRelation(context, pairs, left, right)), found: { search, pairs, columns } };
}

/** The workers have the geometries at hand, so they test altitudes on the way rather than in a stage of their own. */
function takeAltitudeTests(join: PendingJoin, { pattern }: Side, test: Test): AltitudeTest[] {
  if (!pattern || test.kind === "not") return [];
  const found = join.filters.map((filter) => altitudeTestOf(filter, pattern.variable));
  join.filters = join.filters.filter((_, at) => !found[at]);
  return found.flatMap((one) => one ?? []);
}

type Keyed = Pick<OpenSide, "key" | "handle" | "node">;

export function pairsAsRelation(context: Context, pairs: Pairs, left: Keyed, right: Keyed): Relation {
  if (pairs.rows === 0) return NO_SOLUTION;
  const projection = new Projection(context.names);
  const keys = [
    { key: left.key, column: sql`left_key`, summary: pairs.left },
    { key: right.key, column: sql`right_key`, summary: pairs.right },
  ];
  const terms = keys.flatMap(({ key, column, summary }) =>
    key
      ? [
          [
            key,
            keyTerm(projection.column(key, column), { ranges: summary.ranges, distinct: summary.distinct }),
          ] as const,
        ]
      : [],
  );
  const nodes = [
    { node: left.node, column: sql`left_node`, summary: pairs.left },
    { node: right.node, column: sql`right_node`, summary: pairs.right },
  ].flatMap(({ node, column, summary: { distinct, nodes: ranges } }) =>
    node ? [[node, storedNode(context, projection.column(node, column), { distinct, ranges })] as const] : [],
  );
  const relation = { from: projection.over(pairs.table), terms: new Map([...terms, ...nodes]), rows: pairs.rows };
  const handles = [left, right].flatMap(({ key, handle }) =>
    key && handle ? [[handle, geometryHandle(termIn(relation, key).id ?? NULL, pairs.rows)] as const] : [],
  );
  return withTerms(relation, handles);
}

async function openSide(
  context: Context,
  join: PendingJoin,
  test: Test,
  side: Side,
  other?: OpenSide,
): Promise<OpenSide> {
  const { pattern } = side;
  const fromIndex = pattern && startsFromIndex(context, test, side, pattern, other);
  // Even marks that leave out little spare each pair the way from its geometry to its feature.
  const meetsMany = context.optimisations.thematicFirst && (!other || other.geometries.count * MET_BY_ONE >= side.rows);
  const mayMark = test.kind !== "not" && (!fromIndex || (meetsMany && side.rows >= context.thresholds.manyGeometries));
  const marked = mayMark ? await openByMarking(context, join, side) : undefined;
  return marked ?? (fromIndex ? openFromIndex(context, side, pattern) : openFromPatterns(context, join, side));
}

/** Thematic patterns go first, unless they leave nearly everything or the index is the more selective start. */
function startsFromIndex(
  context: Context,
  test: Test,
  side: Side,
  pattern: NonNullable<Side["pattern"]>,
  other?: OpenSide,
): boolean {
  if (!context.optimisations.thematicFirst || side.rows >= pattern.indexed * 0.9) return true;
  if (!other || test.kind === "not") return false;
  if (!other.hasTightBoxes)
    return other.geometries.count <= FEW_GEOMETRIES && side.rows >= Math.max(TRIVIAL_HITS, pattern.indexed / 20);
  const reached = other.geometries.boxes.flatMap((box) => boxesInReach(box, test));
  return Math.min(pattern.indexed, geometriesWithin(context, pattern, reached)) <= side.rows * 2 + TRIVIAL_HITS;
}
