// Orders a join from statistics: start small, add whatever keeps the result smallest, and filter as early as possible.

import type { Expression } from "../algebra.ts";
import { isVolatile, subexpressions, variablesIn } from "../algebra-walk.ts";
import type { Context } from "./context.ts";
import { applyFilters, selectivityOf } from "./filters.ts";
import { geometryFunctionOf } from "./functions/geometry.ts";
import { innerJoin, joinedRows, type Size } from "./joins.ts";
import { materialise, paysToFocus, withRanges } from "./materialising.ts";
import { type Operand, sharedBy } from "./operand.ts";
import { NO_SOLUTION, ONE_SOLUTION, type Relation, termIn } from "./relation.ts";

/** A join under way: what is still to be joined, and the filters not yet applied. */
export interface PendingJoin {
  operands: Operand[];
  filters: Expression[];
  /** For some filters, a better estimate than a guess of the share of solutions that pass. */
  selectivities?: ReadonlyMap<Expression, number>;
}

/** Whether a filter has its final value on the join of these operands alone. */
export function isSettled(filter: Expression, joined: readonly Operand[], all: readonly Operand[]): boolean {
  const isFinal = (name: string) =>
    joined.some((operand) => operand.certain.includes(name)) ||
    all.every((operand) => joined.includes(operand) || !operand.variables.includes(name));
  return !isVolatile(filter) && variablesIn(filter).every(isFinal);
}

/** These need a stage of their own, so they wait until the rest has left as few solutions as it can. */
export function isCostly(filter: Expression): boolean {
  return subexpressions(filter).some(
    (part) => part.kind === "exists" || (part.kind === "call" && geometryFunctionOf(part.name)),
  );
}

interface Estimate extends Size {
  variables: readonly string[];
}

function estimateAlone(operand: Operand, { operands, filters, selectivities }: PendingJoin): Estimate {
  const own = filters.filter(
    (filter) => !isCostly(filter) && variablesIn(filter).length > 0 && isSettled(filter, [operand], operands),
  );
  const rows = own.reduce(
    (left, filter) => Math.max(1, left * (selectivities?.get(filter) ?? selectivityOf(filter))),
    operand.rows,
  );
  return { variables: operand.variables, rows, distinctOf: operand.distinctOf };
}

function estimateJoined(a: Estimate, b: Estimate): Estimate {
  const values = (side: Estimate, name: string) =>
    side.variables.includes(name) ? Math.min(side.rows, side.distinctOf(name) ?? side.rows) : Number.POSITIVE_INFINITY;
  const variables = [...new Set([...a.variables, ...b.variables])];
  const distinct = new Map(variables.map((name) => [name, Math.min(values(a, name), values(b, name))]));
  return { variables, rows: joinedRows(a, b, sharedBy(a, b)), distinctOf: (name) => distinct.get(name) };
}

/** The chosen operands as runs in which each shares a variable with one before it, and the size of their join. */
export function planJoin(join: PendingJoin, chosen: readonly Operand[]): { runs: Operand[][]; rows: number } {
  const waiting = new Map(chosen.map((operand) => [operand, estimateAlone(operand, join)]));
  const runs: Operand[][] = [];
  let [current, rows]: [Estimate | undefined, number] = [undefined, 1];
  while (waiting.size > 0) {
    const before: Estimate | undefined = current;
    const connected: [Operand, Estimate][] = before
      ? [...waiting].filter(([, alone]) => sharedBy(before, alone).length > 0)
      : [];
    const continues: boolean = connected.length > 0;
    const options = (continues ? connected : [...waiting]).map(([operand, alone]) => {
      const result: Estimate = before && continues ? estimateJoined(before, alone) : alone;
      return { operand, result, cost: operand.mustWait ? Number.MAX_VALUE : result.rows + alone.rows / 1000 };
    });
    const best = options.reduce((a, b) => (b.cost < a.cost ? b : a));
    if (!continues) runs.push([]);
    if (!continues && before) rows *= before.rows;
    runs[runs.length - 1].push(best.operand);
    waiting.delete(best.operand);
    current = best.result;
  }
  return { runs, rows: rows * (current?.rows ?? 1) };
}

/** Joins the chosen operands, and takes from `join.filters` those that it applies. Any in `heldBack` stay. */
export async function joinOperands(
  context: Context,
  join: PendingJoin,
  chosen: readonly Operand[],
  heldBack: readonly Expression[] = [],
): Promise<Relation> {
  if (chosen.some((operand) => operand.rows === 0)) return NO_SOLUTION;
  const filter = (relation: Relation, joined: readonly Operand[], costlyToo: boolean) => {
    const ready = join.filters.filter(
      (one) => !heldBack.includes(one) && (costlyToo || !isCostly(one)) && isSettled(one, joined, join.operands),
    );
    join.filters = join.filters.filter((one) => !ready.includes(one));
    return applyCheapFirst(context, relation, ready, join.selectivities);
  };
  const { planner } = context.optimisations;
  const runs = planner
    ? planJoin(join, chosen).runs
    : [chosen.toSorted((a, b) => Number(a.mustWait ?? 0) - Number(b.mustWait ?? 0))];
  let result: Relation | undefined;
  const done: Operand[] = [];
  for (const run of runs) {
    let current: Relation | undefined;
    for (const [at, operand] of run.entries()) {
      current = current && (await prepareFor(context, current, operand));
      if (current?.rows === 0) return NO_SOLUTION;
      const opened = await operand.open(current);
      const next = planner ? await filter(opened, [operand], false) : opened;
      current = current ? await innerJoin(context, current, next) : next;
      if (planner || run[at + 1]?.mustWait) current = await filter(current, run.slice(0, at + 1), false);
    }
    current = await filter(current ?? ONE_SOLUTION, run, true);
    done.push(...run);
    result = result ? await filter(await innerJoin(context, result, current), done, true) : current;
    if (result.rows === 0) return NO_SOLUTION;
  }
  return result ?? ONE_SOLUTION;
}

/** Joins all the operands, and applies all the filters. */
export async function finishJoin(context: Context, join: PendingJoin): Promise<Relation> {
  const joined = await joinOperands(context, join, join.operands);
  return applyCheapFirst(context, joined, join.filters);
}

async function applyCheapFirst(
  context: Context,
  relation: Relation,
  filters: readonly Expression[],
  selectivities?: PendingJoin["selectivities"],
) {
  const narrowed = await applyFilters(
    context,
    relation,
    filters.filter((filter) => !isCostly(filter)),
    selectivities,
  );
  return applyFilters(context, narrowed, filters.filter(isCostly));
}

/** Runs the solutions so far, if the next operand gains by knowing them. */
function prepareFor(context: Context, current: Relation, next: Operand): Relation | Promise<Relation> {
  if (next.startsFrom?.some((name) => termIn(current, name).kinds !== 0)) {
    return materialise(context, "Solutions to start from", current);
  }
  const keys = (next.tables?.keys ?? []).map((name) => termIn(current, name)).filter((term) => term.certain);
  const isUnfocused = keys.length > 0 && keys.every((term) => !term.ranges);
  if (!next.tables || !isUnfocused || !paysToFocus(context, current, next.tables)) return current;
  return withRanges(context, current, [...current.terms.keys()]);
}
