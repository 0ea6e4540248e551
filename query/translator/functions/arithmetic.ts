import { Kind } from "../../../rdf/index.ts";
import { or, type Sql, sql, TRUE } from "../../../storage/index.ts";
import { DECIMAL, NUMBER_KINDS, type NumberKind, numberAs, numberTerm } from "../literals.ts";
import type { Scope } from "../scope.ts";
import { hasKind, isOnly, kinds, NUMBERS, type Term } from "../term.ts";
import { choose, firstBound } from "../term-merging.ts";
import type { FunctionTable } from "./signature.ts";
import { absoluteDuration, addTimes, subtractTimes } from "./times.ts";

/** The kinds that numbers can be promoted to together, most general first, each with when it is the one. */
export function promotions(...terms: Term[]): [Sql, NumberKind][] {
  const isPossible = (kind: NumberKind, at: number) =>
    terms.some((term) => term.kinds & kinds(kind)) &&
    terms.every((term) => term.kinds & kinds(...NUMBER_KINDS.slice(0, at + 1)));
  const possible = NUMBER_KINDS.filter(isPossible).reverse();
  // The last needs no condition: where an operand is not a number, `numberAs` gives NULL.
  return possible.map((kind, at) => [
    at === possible.length - 1 ? TRUE : or(...terms.map((term) => hasKind(term, kinds(kind)))),
    kind,
  ]);
}

type Operator = (kind: NumberKind, ...values: Sql[]) => Sql;

function numeric(operator: Operator, terms: Term[], atLeast: NumberKind = Kind.integer): Term {
  return choose(
    promotions(...terms).map(([condition, promoted]) => {
      const kind = Math.max(promoted, atLeast) as NumberKind;
      return [condition, numberTerm(kind, operator(kind, ...terms.map((term) => numberAs(kind, term))))];
    }),
  );
}

const isExact = (kind: NumberKind) => kind === Kind.integer || kind === Kind.decimal;

/** Only exact numbers overflow, and that is an error. */
const checked = (kind: NumberKind, result: Sql) => (isExact(kind) ? sql`TRY(${result})` : sql`(${result})`);

export function divide(a: Term, b: Term): Term {
  const quotient: Operator = (kind, x, y) =>
    kind === Kind.decimal ? sql`decimal_divided(${x}, ${y})` : sql`(${x} / ${y})`;
  return numeric(quotient, [a, b], Kind.decimal);
}

function rounding(round: (value: Sql, kind: NumberKind) => Sql) {
  const operator: Operator = (kind, value) => {
    if (kind === Kind.integer) return value;
    return kind === Kind.decimal ? sql`TRY(${round(value, kind)}::${DECIMAL})` : round(value, kind);
  };
  return (_: Scope, term: Term) => numeric(operator, [term]);
}

/** The operator on numbers, or else on times and durations. */
function overloaded(operator: Operator, onTimes: (scope: Scope, a: Term, b: Term) => Term) {
  return (scope: Scope, a: Term, b: Term) => {
    const number = numeric(operator, [a, b]);
    return isOnly(a, NUMBERS) || isOnly(b, NUMBERS)
      ? number
      : firstBound([scope.reusable(number), scope.reusable(onTimes(scope, a, b))]);
  };
}

export const ARITHMETIC: FunctionTable = {
  "+": overloaded((kind, x, y) => checked(kind, sql`${x} + ${y}`), addTimes),
  "-": overloaded((kind, x, y) => checked(kind, sql`${x} - ${y}`), subtractTimes),
  "*": (_, a, b) =>
    numeric(
      (kind, x, y) => (kind === Kind.decimal ? sql`decimal_times(${x}, ${y})` : checked(kind, sql`${x} * ${y}`)),
      [a, b],
    ),
  "/": (_, a, b) => divide(a, b),
  uplus: (_, term) => numeric((_kind, x) => x, [term]),
  uminus: (_, term) => numeric((kind, x) => checked(kind, sql`-(${x})`), [term]),
  abs: (_, term) => firstBound([numeric((kind, x) => checked(kind, sql`abs(${x})`), [term]), absoluteDuration(term)]),
  ceil: rounding((x) => sql`ceil(${x})`),
  floor: rounding((x) => sql`floor(${x})`),
  // Halves go up, also below zero. Adding a half first would round 0.49999999999999994 to 1.
  round: rounding((x, kind) =>
    kind === Kind.decimal ? sql`floor(${x} + 0.5)` : sql`if(${x} - floor(${x}) >= 0.5, ceil(${x}), floor(${x}))`,
  ),
  rand: (scope) =>
    numberTerm(Kind.double, scope.inColumns({ kinds: 0, certain: false, num: sql`random()` }).num as Sql),
};
