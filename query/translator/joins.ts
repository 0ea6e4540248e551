// Joins of solutions, in which an unbound variable agrees with anything.

import {
  and,
  FALSE,
  intersectRanges,
  isConstant,
  not,
  or,
  type Sql,
  sql,
  TRUE,
  toSql,
  uniteRanges,
} from "../../storage/index.ts";
import type { Context } from "./context.ts";
import { noted } from "./distribution/steps.ts";
import { materialise } from "./materialising.ts";
import { binding, filtered, NO_SOLUTION, Projection, type Relation, renamed, termIn, withTerms } from "./relation.ts";
import { isBound, isOnly, LITERALS, NODES, narrowed, type Term, typeOf } from "./term.ts";
import { firstBound } from "./term-merging.ts";
import { unionOf } from "./unions.ts";

function equal(a: Sql | undefined, b: Sql | undefined, nullsEqual = false): Sql {
  if (a?.kind === "value" && b?.kind === "value") return toSql(a.value === b.value);
  return nullsEqual ? sql`${a ?? null} IS NOT DISTINCT FROM ${b ?? null}` : sql`${a ?? null} = ${b ?? null}`;
}

/** Whether two bound terms with ids are the same, as a conjunction of equalities. Otherwise it may be NULL. */
export function sameBound(a: Term, b: Term): Sql {
  const shared = a.kinds & b.kinds;
  const bothNodes = a.kinds & NODES && b.kinds & NODES;
  if (!(shared & LITERALS)) return bothNodes ? equal(a.id, b.id) : FALSE;
  if (bothNodes) return sameOrBothUnbound(a, b);
  return a.lex && b.lex ? and(equal(a.lex, b.lex), equal(a.type, b.type)) : equal(a.row, b.row);
}

/** For two forms of one variable. It is never NULL, and a hash join can use it. */
export function sameOrBothUnbound(a: Term, b: Term): Sql {
  const all = a.kinds | b.kinds;
  const literal =
    a.lex || b.lex ? and(equal(a.lex, b.lex, true), equal(typeOf(a), typeOf(b), true)) : equal(a.row, b.row, true);
  return and(all & NODES ? equal(a.id, b.id, true) : TRUE, all & LITERALS ? literal : TRUE);
}

export function compatible(a: Term, b: Term): Sql {
  return or(not(isBound(a)), not(isBound(b)), sameBound(a, b));
}

function sharedVariables(a: Relation, b: Relation): string[] {
  return [...a.terms.keys()].filter((variable) => termIn(a, variable).kinds !== 0 && termIn(b, variable).kinds !== 0);
}

export function compatibility(a: Relation, b: Relation): Sql {
  return and(...sharedVariables(a, b).map((variable) => compatible(termIn(a, variable), termIn(b, variable))));
}

export interface Size {
  rows: number;
  distinctOf(variable: string): number | undefined;
}

export function sizeOf(relation: Relation): Size {
  return { rows: relation.rows, distinctOf: (variable) => termIn(relation, variable).distinct };
}

/** The textbook estimate: the side with fewer values of a shared variable finds all of them in the other. */
export function joinedRows(a: Size, b: Size, shared: readonly string[]): number {
  const values = (side: Size, variable: string) => Math.min(side.rows, side.distinctOf(variable) ?? side.rows);
  const divisor = Math.max(1, ...shared.map((variable) => Math.max(values(a, variable), values(b, variable))));
  return Math.max(1, (a.rows * b.rows) / divisor);
}

/** The term that a variable has where two compatible solutions are merged. */
function mergedTerm(a: Term, b: Term): Term {
  if (!a.certain || !b.certain) return a.certain ? a : b.certain ? b : firstBound([a, b]);
  const nodes = a.kinds & b.kinds & NODES || (a.kinds & NODES && b.kinds & NODES ? NODES : 0);
  const richer = (!a.decoded && b.decoded && isOnly(a, NODES)) || (!a.stored && b.stored) ? b : a;
  const distinct = Math.min(a.distinct ?? Number.POSITIVE_INFINITY, b.distinct ?? Number.POSITIVE_INFINITY);
  return {
    ...narrowed(richer, (a.kinds & b.kinds) | nodes),
    ranges: a.ranges && b.ranges ? uniteRanges(intersectRanges(a.ranges, b.ranges)) : (a.ranges ?? b.ranges),
    distinct: Number.isFinite(distinct) ? distinct : undefined,
  };
}

export async function innerJoin(context: Context, a: Relation, b: Relation): Promise<Relation> {
  if (a.rows === 0 || b.rows === 0) return NO_SOLUTION;
  const split =
    (await splitByBoundness(context, a, b, (part, other) => innerJoin(context, part, other))) ??
    (await splitByBoundness(context, b, a, (part, other) => innerJoin(context, other, part)));
  if (split) return split;
  const condition = compatibility(a, b);
  if (isConstant(condition, false)) return NO_SOLUTION;
  const shared = sharedVariables(a, b);
  // DuckDB builds its hash table on the right, and narrows the scan on the left to the keys it finds there.
  const [probe, build] = a.rows >= b.rows ? [a, b] : [b, a];
  const from = sql`(${probe.from}\nJOIN ${build.from} ON ${condition})`;
  noted(from, { kind: "join", left: probe, right: build, condition, isInner: true });
  const terms = new Map([...a.terms, ...b.terms].filter(([, term]) => term.kinds !== 0));
  const merged = shared.map((variable) => [variable, mergedTerm(termIn(a, variable), termIn(b, variable))] as const);
  return binding({ from, terms, rows: joinedRows(sizeOf(a), sizeOf(b), shared) }, context.names, merged);
}

export async function leftJoin(context: Context, left: Relation, right: Relation): Promise<Relation> {
  if (left.rows === 0 || right.rows === 0) return left;
  const split = await splitByBoundness(context, left, right, (part, other) => leftJoin(context, part, other));
  if (split) return split;
  const condition = compatibility(left, right);
  if (isConstant(condition, false)) return left;
  // A constant must become a column, to be NULL where nothing matches.
  const projection = new Projection(context.names);
  const added = [...right.terms]
    .filter(([variable]) => !termIn(left, variable).certain)
    .map(([variable, term]): [string, Term] => {
      const optional = projection.term(variable, term, (field, role) => field.kind === "value" && role !== "type");
      return [variable, firstBound([termIn(left, variable), { ...optional, certain: false, constant: undefined }])];
    });
  const table = projection.addedTo(right.from);
  const from =
    left.rows < right.rows
      ? sql`(${table}\nRIGHT JOIN ${left.from} ON ${condition})`
      : sql`(${left.from}\nLEFT JOIN ${table} ON ${condition})`;
  noted(from, { kind: "join", left, right: { from: table, rows: right.rows }, condition });
  const rows = Math.max(left.rows, joinedRows(sizeOf(left), sizeOf(right), sharedVariables(left, right)));
  return binding({ from, terms: left.terms, rows }, context.names, added);
}

/** The solutions of `left` that are compatible with none of `right` that they share a variable with. */
export async function minus(
  context: Context,
  left: Relation,
  right: Relation,
  ambient: readonly string[],
): Promise<Relation> {
  if (left.rows === 0 || right.rows === 0) return left;
  const split = await splitByBoundness(context, left, right, (part, other) => minus(context, part, other, ambient));
  if (split) return split;
  const own = sharedVariables(left, right).filter((variable) => !ambient.includes(variable));
  const overlap = or(...own.map((variable) => and(isBound(termIn(left, variable)), isBound(termIn(right, variable)))));
  const condition = and(compatibility(left, right), overlap);
  if (isConstant(condition, false)) return left;
  return antiJoin(left, right, condition);
}

export function antiJoin(left: Relation, right: Relation, condition: Sql): Relation {
  const from = sql`(${left.from}\nANTI JOIN ${right.from} ON ${condition})`;
  return { ...left, from: noted(from, { kind: "join", left, right, condition }), isTable: false };
}

/**
 * "Unbound or equal" needs a comparison of every pair. So a large join that has nothing better to go by is done in
 * two parts: by hash for the rows of `side` that bind the variable, and without it for those that do not.
 */
async function splitByBoundness(
  context: Context,
  side: Relation,
  other: Relation,
  combine: (part: Relation, other: Relation) => Promise<Relation>,
): Promise<Relation | undefined> {
  const shared = sharedVariables(side, other);
  const isKey = (variable: string) => termIn(side, variable).certain && termIn(other, variable).certain;
  const variable = shared.find((name) => !termIn(side, name).certain);
  const isSmall = side.rows * other.rows < context.thresholds.manyComparisons;
  if (variable === undefined || shared.some(isKey) || isSmall) return undefined;
  const table = await materialise(context, `Solutions to split by whether they bind ?${variable}`, side);
  const [bound, unbound] = [renamed(table, context.names), renamed(table, context.names)];
  const withIt = withTerms(filtered(bound, isBound(termIn(bound, variable))), [
    [variable, { ...termIn(bound, variable), certain: true }],
  ]);
  const rest = await materialise(
    context,
    `Solutions without ?${variable}`,
    filtered(unbound, not(isBound(termIn(unbound, variable)))),
  );
  const without = { ...rest, terms: new Map([...rest.terms].filter(([name]) => name !== variable)) };
  // A subquery might give other solutions the second time.
  const once = await materialise(context, "Solutions to join with both parts", other);
  return unionOf(context, [await combine(withIt, once), await combine(without, renamed(once, context.names))]);
}
