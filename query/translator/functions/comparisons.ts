// https://www.w3.org/TR/sparql11-query/#OperatorMapping
import { Kind } from "../../../rdf/index.ts";
import {
  and,
  type Branch,
  cases,
  coalesce,
  FALSE,
  NULL,
  not,
  or,
  type Sql,
  sql,
  TRUE,
  when,
} from "../../../storage/index.ts";
import { sameBound } from "../joins.ts";
import { booleanTerm, type NumberKind, numberAs } from "../literals.ts";
import type { Scope } from "../scope.ts";
import { hasKind, isBound, isOnly, type Kinds, kinds, LITERALS, NODES, NUMBERS, type Term } from "../term.ts";
import { promotions } from "./arithmetic.ts";
import type { FunctionTable } from "./signature.ts";
import { compareDurations } from "./times.ts";

const FLOATS = kinds(Kind.float, Kind.double);
const EQUALS = sql`=`;

function compareNumbers(operator: Sql, kind: NumberKind, a: Term, b: Term): Sql {
  const [x, y] = [a.num ?? NULL, b.num ?? NULL];
  // In DuckDB, NaN equals itself and exceeds all else. Plain conjuncts still reach Parquet's statistics.
  const notNaN = [a, b].filter((term) => term.kinds & FLOATS && !(term.constant && term.constant.value !== "NaN"));
  const guards = notNaN.map((term) => sql`NOT isnan(${term.num ?? NULL})`);
  const plain = and(sql`${x} ${operator} ${y}`, ...guards);
  if (kind === Kind.float) return and(sql`${numberAs(kind, a)} ${operator} ${numberAs(kind, b)}`, ...guards);
  if (kind === Kind.double || !(a.inexact || b.inexact)) return plain;
  // The doubles settle all but near ties. Those go by the digits, of which there may be more than any type holds.
  const areApart = sql`isfinite(${x}::DOUBLE) AND abs(${x}::DOUBLE - ${y}) > 1e-12 * abs(${x})`;
  const [first, second] = [a.lex ?? NULL, b.lex ?? NULL];
  const byDigits = sql`decimal_order(${first}, ${second}) ${operator} 0`;
  return cases([[or(sql`(${areApart})`, sql`${first} = ${second}`), plain]], byDigits);
}

/** The ways in which two terms can be compared by value, each with when it applies. */
function byValue(operator: Sql, a: Term, b: Term): { set: Kinds; result: Sql }[] {
  const on = (field: "lex" | "num" | "time") => sql`(${a[field] ?? NULL} ${operator} ${b[field] ?? NULL})`;
  const numbers = promotions(a, b);
  const allByDouble = !a.inexact && !b.inexact && numbers.every(([, kind]) => kind !== Kind.float);
  const numeric = allByDouble
    ? compareNumbers(operator, Kind.double, a, b)
    : cases(numbers.map(([condition, kind]) => [condition, compareNumbers(operator, kind, a, b)]));
  const ways = [
    { set: NUMBERS, result: numeric },
    { set: kinds(Kind.string), result: on("lex") },
    { set: kinds(Kind.boolean), result: on("num") },
    { set: kinds(Kind.dateTime), result: on("time") },
    { set: kinds(Kind.date), result: operator === EQUALS ? equalDates(a, b) : on("time") },
  ];
  return ways.filter(({ set }) => a.kinds & set && b.kinds & set);
}

/** A dateTime without a zone is taken as UTC, but whether such a date is the same day as one with a zone is unknown. */
function equalDates(a: Term, b: Term): Sql {
  const [x, y] = [a.time ?? NULL, b.time ?? NULL];
  const zonedAlike = sql`(zone_of(${a.lex ?? NULL}) = '') = (zone_of(${b.lex ?? NULL}) = '')`;
  return when(or(zonedAlike, sql`abs(epoch(${x}) - epoch(${y})) > 14 * 3600`), sql`${x} = ${y}`);
}

function compare(operator: Sql, a: Term, b: Term, otherwise: () => Sql): Sql {
  const ways = byValue(operator, a, b);
  const only = ways.find(({ set }) => isOnly(a, set) && isOnly(b, set));
  const mayHideError = (a.kinds | b.kinds) & FLOATS && !(a.certain && b.certain) && !a.constant && !b.constant;
  if (only && !mayHideError) return only.result;
  const branches = ways.map(({ set, result }): Branch => [and(hasKind(a, set), hasKind(b, set)), result]);
  return cases([...branches, ...compareDurations(operator, a, b, operator === EQUALS ? FALSE : NULL)], otherwise());
}

/** NULL if either is unbound. */
function sameTerm(scope: Scope, a: Term, b: Term): Sql {
  const lacksId = a.kinds & NODES && b.kinds & NODES && !(a.id && b.id);
  const [x, y] = lacksId
    ? [a, b].map((term) => scope.decoded(term)).map((term) => ({ ...term, id: term.text }))
    : [a, b];
  const same = sameBound(x, y);
  const areNodes = [a, b].every((term) => term.kinds !== 0 && isOnly(term, NODES));
  const areLiterals = [a, b].every((term) => term.certain && isOnly(term, LITERALS));
  if (areNodes || areLiterals) return same;
  return when(and(isBound(a), isBound(b)), coalesce(same, FALSE));
}

/** Literals of unknown or ill-formed value might be equal in spite of their different forms, so that is an error. */
const UNKNOWN_VALUES = kinds(Kind.other, Kind.geometry);

export function equals(scope: Scope, a: Term, b: Term): Sql {
  return compare(EQUALS, a, b, () => {
    const same = sameTerm(scope, a, b);
    const untagged = (term: Term) => hasKind(term, LITERALS & ~kinds(Kind.langString));
    const unknown = and(untagged(a), untagged(b), or(hasKind(a, UNKNOWN_VALUES), hasKind(b, UNKNOWN_VALUES)));
    return cases([[unknown, when(same, TRUE)]], same);
  });
}

const ordering = (operator: Sql) => (_: Scope, a: Term, b: Term) => booleanTerm(compare(operator, a, b, () => NULL));

export const COMPARISONS: FunctionTable = {
  "=": (scope, a, b) => booleanTerm(equals(scope, a, b)),
  "!=": (scope, a, b) => booleanTerm(not(equals(scope, a, b))),
  "<": ordering(sql`<`),
  "<=": ordering(sql`<=`),
  ">": ordering(sql`>`),
  ">=": ordering(sql`>=`),
  sameterm: (scope, a, b) => booleanTerm(sameTerm(scope, a, b)),
};
