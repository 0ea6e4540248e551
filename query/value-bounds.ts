// What a filter says of the least and greatest values that can pass it, for skipping data before the filter runs.

import { Kind, literalValue, XSD } from "../rdf/index.ts";
import type { IdRange } from "../storage/index.ts";
import type { Expression } from "./algebra.ts";
import { ALTITUDE_FUNCTIONS } from "./comparisons.ts";

/** A variable's number, its time in milliseconds, or the altitudes of its geometry lie in a range. */
export interface Bound {
  variable: string;
  of: "num" | "time" | "z";
  range: IdRange;
}

const [LOWEST, HIGHEST] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];

/** The comparison as `lesser <= greater`; an equality holds both ways. */
export function orderingsOf(filter: Expression): (readonly [lesser: Expression, greater: Expression])[] {
  if (filter.kind !== "call" || filter.args.length !== 2) return [];
  const [a, b] = filter.args;
  return [
    ...(["<", "<=", "="].includes(filter.name) ? [[a, b] as const] : []),
    ...([">", ">=", "="].includes(filter.name) ? [[b, a] as const] : []),
  ];
}

/** A literal, also when it is written as a cast of a string. */
export function literalOf(expression: Expression): { lexical: string; datatype: string } | undefined {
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
