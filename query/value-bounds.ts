// What a filter says of the least and greatest values that can pass it, for skipping data before the filter runs.

import { Kind, literalValue, XSD } from "../rdf/index.ts";
import type { IdRange } from "../storage/index.ts";
import type { Expression } from "./algebra.ts";
import { ALTITUDE_FUNCTIONS } from "./comparisons.ts";

export const DIFF_DATE_TIME = "http://strdf.di.uoa.gr/extensions/ontology#diffDateTime";

/** A variable's number, its time in milliseconds, or the altitudes of its geometry lie in a range. */
export interface Bound {
  variable: string;
  of: "num" | "time" | "z";
  range: IdRange;
}

const [LOWEST, HIGHEST] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];

/** The comparison as `lesser <= greater`; an equality holds both ways. */
function orderingsOf(filter: Expression): (readonly [lesser: Expression, greater: Expression])[] {
  if (filter.kind !== "call" || filter.args.length !== 2) return [];
  const [a, b] = filter.args;
  return [
    ...(["<", "<=", "="].includes(filter.name) ? [[a, b] as const] : []),
    ...([">", ">=", "="].includes(filter.name) ? [[b, a] as const] : []),
  ];
}

/** A literal, also when it is written as a cast of a string. */
function literalOf(expression: Expression): { lexical: string; datatype: string } | undefined {
  const [cast] = expression.kind === "call" && expression.name.startsWith(XSD.namespace) ? expression.args : [];
  const constant = cast ?? expression;
  if (constant.kind !== "constant" || constant.term.termType !== "Literal") return undefined;
  const { value: lexical, datatype } = constant.term;
  if (expression.kind !== "call") return { lexical, datatype: datatype.value };
  return datatype.value === XSD.string ? { lexical, datatype: expression.name } : undefined;
}

function boundOn(subject: Expression, limit: Expression, isUpper: boolean): Bound[] {
  const literal = literalOf(limit);
  const { kind, number, micros } = literal ? literalValue(literal.lexical, literal.datatype) : { kind: Kind.other };
  const isAltitude = subject.kind === "call" && ALTITUDE_FUNCTIONS.includes(subject.name);
  const target = isAltitude ? subject.args[0] : subject;
  const value = micros === undefined ? number : Number(micros) / 1000;
  if (target?.kind !== "variable" || value === undefined || !Number.isFinite(value) || kind === Kind.boolean) return [];
  // A zone's times are rounded down, and a comparison with a float rounds both numbers.
  const slack = micros === undefined ? Math.abs(value) * 1e-6 + 1e-37 : 2;
  const of = isAltitude ? "z" : micros === undefined ? "num" : "time";
  return [{ variable: target.name, of, range: isUpper ? [LOWEST, value + slack] : [value - slack, HIGHEST] }];
}

export function boundsOf(filter: Expression): Bound[] {
  return orderingsOf(filter).flatMap(([lesser, greater]) => [
    ...boundOn(lesser, greater, true),
    ...boundOn(greater, lesser, false),
  ]);
}

/** If both are times, then `later - earlier` is at most so many milliseconds. */
export interface TimeGap {
  later: string;
  earlier: string;
  most: number;
}

/** A sum of variables, each added or subtracted, and of milliseconds. */
interface Sum {
  plus: string[];
  minus: string[];
  constant: number;
}

const negated = ({ plus, minus, constant }: Sum): Sum => ({ plus: minus, minus: plus, constant: -constant });

function added(a: Sum | undefined, b: Sum | undefined): Sum | undefined {
  return a && b && { plus: [...a.plus, ...b.plus], minus: [...a.minus, ...b.minus], constant: a.constant + b.constant };
}

function millisecondsOf({ lexical, datatype }: { lexical: string; datatype: string }): number | undefined {
  if (datatype !== XSD.dayTimeDuration && datatype !== XSD.duration) return literalValue(lexical, datatype).number;
  const parts = /^(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/.exec(lexical);
  if (!parts) return undefined;
  const [days, hours, minutes, seconds] = parts.slice(2).map((part) => Number(part ?? 0));
  return (parts[1] ? -1000 : 1000) * (((days * 24 + hours) * 60 + minutes) * 60 + seconds);
}

function sumOf(expression: Expression): Sum | undefined {
  if (expression.kind === "variable") return { plus: [expression.name], minus: [], constant: 0 };
  const literal = literalOf(expression);
  const constant = literal && millisecondsOf(literal);
  if (constant !== undefined) return Number.isFinite(constant) ? { plus: [], minus: [], constant } : undefined;
  if (expression.kind !== "call" || !["+", "-", DIFF_DATE_TIME].includes(expression.name)) return undefined;
  const [a, b] = expression.args.map(sumOf);
  return added(a, b && expression.name !== "+" ? negated(b) : b);
}

export function timeGapsOf(filter: Expression): TimeGap[] {
  return orderingsOf(filter).flatMap(([lesser, greater]) => {
    const isAbsolute = lesser.kind === "call" && lesser.name === "abs";
    const [small, large] = [sumOf(isAbsolute ? lesser.args[0] : lesser), sumOf(greater)];
    if (!small || !large) return [];
    return (isAbsolute ? [small, negated(small)] : [small]).flatMap((side) => {
      const { plus = [], minus = [], constant = 0 } = added(side, negated(large)) ?? {};
      return plus.length === 1 && minus.length === 1 ? [{ later: plus[0], earlier: minus[0], most: -constant }] : [];
    });
  });
}
