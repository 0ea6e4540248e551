// What a filter says of how far apart two times can be.
import { literalValue, XSD } from "../rdf/index.ts";
import type { Expression } from "./algebra.ts";
import { literalOf, orderingsOf } from "./value-bounds.ts";

export const DIFF_DATE_TIME = "http://strdf.di.uoa.gr/extensions/ontology#diffDateTime";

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
  // Each addition to a date drops a time of day, and the join allows for one.
  if ([a, b].some((sum) => sum && sum.constant !== 0 && sum.plus.length + sum.minus.length > 0)) return undefined;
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
