// ORDER BY distance LIMIT k as a nearest-neighbour search. It only narrows the solutions down: the usual sort follows.

import { GEOF } from "../../rdf/index.ts";
import { sql, subquery } from "../../storage/index.ts";
import {
  type Call,
  call,
  type Expression,
  type Join,
  join as joinOf,
  type Operation,
  type Select,
} from "../algebra.ts";
import { printExpression } from "../algebra-printer.ts";
import { certainIn, isVolatile, subexpressions, substitute, variablesIn, variablesOf } from "../algebra-walk.ts";
import { isNearestFilter, type Measure, measureOf } from "../distance-measures.ts";
import { liftBind, optimise } from "../rewrites/index.ts";
import type { Context } from "./context.ts";
import { distinctOn } from "./grouping-terms.ts";
import { startJoin } from "./join.ts";
import { finishJoin, type PendingJoin } from "./join-order.ts";
import { materialise } from "./materialising.ts";
import { operandOf } from "./operand.ts";
import { keeping, type Relation } from "./relation.ts";
import { areTied, pairsAsRelation } from "./spatial-join.ts";
import { scaleOf } from "./spatial-limits.ts";
import { allPairs } from "./spatial-ranking.ts";
import { type OpenSide, openFromIndex, openFromPatterns, repeatable, splitSides } from "./spatial-sides.ts";
import type { Keys, Pairs } from "./stages.ts";

/** Beyond this many, measuring every solution is about as quick. */
const MOST_NEIGHBOURS = 100_000;
/** How many times more neighbours to try when the rest of the query has rejected too many. */
const WIDENING = 16;
/** The search starts from the whole index if the patterns are expected to leave one geometry in this many. */
const SPARSEST = 50;
/** Scaling can round two distances that differ by this share to the same number, and further keys then decide. */
const SLACK = 1e-12;

/** The join that binds what a query is sorted by, and what stands between the two. */
interface Core {
  group: Join;
  key: Expression;
  around(inner: Operation): Operation;
}

interface Search {
  measure: Measure;
  wanted: number;
  title: string;
  /** The input of the SELECT, if its core had these solutions. */
  finish(join: PendingJoin): Promise<Relation>;
  count(solutions: Relation): Promise<number>;
}

/** Solutions of the select's input among which are all that it will take, or undefined if it is no such search. */
export async function nearestSolutions(context: Context, select: Select): Promise<Relation | undefined> {
  const [first] = select.order;
  const wanted = select.offset + (select.limit ?? Number.POSITIVE_INFINITY);
  if (!first || first.descending || wanted > MOST_NEIGHBOURS || select.slicedPer.length > 0) return undefined;
  const core = context.optimisations.spatialIndex ? coreOf(select.input, first.expression) : undefined;
  const measure = core && measureOf(core.key);
  if (!core || !measure?.steps.every(({ name }) => name === "*" || name === "/")) return undefined;
  if (isVolatile(core.key) || subexpressions(core.key).some((part) => part.kind === "exists")) return undefined;
  const distance = call(`${GEOF.namespace}metricDistance`, measure.left, measure.right);
  const { join, held } = await startJoin(context, core.group, [distance]);
  const [left, right] = (held[0] as Call).args;
  const search: Search = {
    measure: { ...measure, left, right },
    wanted,
    title: `Index nearest-neighbour search for ${printExpression(core.key)}`,
    async finish(pending) {
      const relation = keeping(await finishJoin(context, pending), variablesOf(core.group));
      return relation.rows === 0 ? relation : context.translate(core.around({ kind: "table", relation }));
    },
    async count(solutions) {
      const different = select.distinct ? distinctOn(context.names, solutions, select.variables) : solutions;
      return (await materialise(context, "Different solutions among the nearest", different)).rows;
    },
  };
  return (await searchIndex(context, join, search)) ?? search.finish(join);
}

function coreOf(operation: Operation, key: Expression): Core | undefined {
  const below = (input: Operation, rebuild: (inner: Operation) => Operation, inlined = key): Core | undefined => {
    const core = coreOf(input, inlined);
    return core && { ...core, around: (inner) => rebuild(core.around(inner)) };
  };
  switch (operation.kind) {
    case "extend": {
      const { input, variable, expression } = operation;
      if (variablesOf(input).includes(variable)) return undefined;
      return below(input, (inner) => ({ ...operation, input: inner }), substitute(key, variable, expression));
    }
    case "optional":
    case "minus": {
      const [certain, added] = [certainIn(operation.left), variablesOf(operation.right)];
      const isSettled = variablesIn(key).every((name) => certain.includes(name) || !added.includes(name));
      const ranks = operation.kind === "optional" && operation.filters.some(isNearestFilter);
      return isSettled && !ranks ? below(operation.left, (left) => ({ ...operation, left })) : undefined;
    }
    case "select": {
      const isPlain = !operation.distinct && operation.order.length === 0 && operation.offset === 0;
      const showsKey = variablesIn(key).every((name) => operation.variables.includes(name));
      if (!isPlain || !showsKey || operation.limit !== undefined) return undefined;
      return below(operation.input, (input) => ({ ...operation, input }));
    }
    case "join": {
      if (operation.filters.some(isNearestFilter)) return undefined;
      const computesKey = (bind: Operation) =>
        variablesIn(key).some((name) => variablesOf(bind).includes(name) && !certainIn(bind).includes(name));
      const lifted = operation.inputs.length > 1 && !measureOf(key) ? liftBind(operation, computesKey) : undefined;
      if (lifted) return coreOf(optimise(joinOf([lifted], operation.filters)), key);
      const [only] = operation.inputs;
      const wraps =
        operation.inputs.length === 1 && ["extend", "optional", "minus", "select", "join"].includes(only.kind);
      const inner = wraps ? below(only, (input) => ({ ...operation, inputs: [input] })) : undefined;
      return inner ?? { group: operation, key, around: (core) => core };
    }
    default:
      return { group: joinOf([operation]), key, around: (core) => core };
  }
}

/** Takes more and more of the nearest pairs, until enough solutions come of them. */
async function searchIndex(context: Context, join: PendingJoin, search: Search): Promise<Relation | undefined> {
  const { measure, wanted, title } = search;
  const scale = join.operands.every((operand) => operand.rows > 0) ? await scaleOf(context, join, measure) : undefined;
  if (!scale) return undefined;
  await repeatable(context, join, join.operands);
  const sides = splitSides(join, [measure.left, measure.right]);
  if (!sides || areTied(sides)) return undefined;
  const reversed = sides[0].operands.length > 0 && (sides[1].operands.length === 0 || sides[1].rows < sides[0].rows);
  const [originSide, targetSide] = reversed ? sides.toReversed() : sides;
  const { unit } = scale;
  const origins = await openFromPatterns(context, join, originSide);
  const unmeasurable = ({ geometries }: OpenSide) =>
    context.stages.keysOf("Geometries that have no distance", geometries, { kind: "unmeasurable", unit });
  if (!origins.isComplete || (await unmeasurable(origins)).rows > 0) return undefined;

  const widen = async (targets: OpenSide, first: number, most: number): Promise<Relation | undefined> => {
    if (!targets.isComplete) return undefined;
    const unbound = await pairsWithAll(context, origins, await unmeasurable(targets));
    for (let k = Math.ceil(first); k <= most; k *= WIDENING) {
      const request = { k, unit, reversed, slack: SLACK, overall: true };
      const near = await context.stages.nearest(title, origins.geometries, targets.geometries, request);
      // An unbound distance sorts before any number.
      const pairs = operandOf(pairsAsRelation(context, allPairs([near, ...unbound]), origins, targets));
      const found = await search.finish({ operands: [...join.operands, pairs], filters: [...join.filters] });
      if (near.rows < k) return found;
      const solutions = await materialise(context, "Solutions among the nearest", found);
      if ((await search.count(solutions)) >= wanted) return solutions;
    }
    return undefined;
  };
  const { pattern, rows } = targetSide;
  const sparseness = pattern ? Math.max(1, pattern.indexed / rows) : Number.POSITIVE_INFINITY;
  const spare = 2 * wanted + 8;
  if (pattern && (sparseness <= SPARSEST || !context.optimisations.thematicFirst)) {
    const first = spare * Math.min(sparseness, SPARSEST);
    const found = await widen(
      await openFromIndex(context, targetSide, pattern),
      first,
      Math.min(MOST_NEIGHBOURS, first * WIDENING + WIDENING),
    );
    if (found) return found;
  }
  return widen(await openFromPatterns(context, join, targetSide), spare, 4 * MOST_NEIGHBOURS);
}

async function pairsWithAll(context: Context, origins: OpenSide, targets: Keys): Promise<Pairs[]> {
  if (targets.rows === 0) return [];
  const all = await context.stages.keysOf("Geometries to measure from", origins.geometries, { kind: "usable" });
  const table = subquery(
    sql`SELECT a.key AS left_key, b.key AS right_key FROM ${all.table} a CROSS JOIN ${targets.table} b`,
  );
  return [{ table, rows: all.rows * targets.rows, left: all.summary, right: targets.summary }];
}
