import { DATE, DATE_TIME, DATE_TIME_STAMP, instantMicros } from "./instant.ts";
import { INTEGER_RANGES, Kind, kindOfDatatype } from "./kind.ts";
import { XSD } from "./vocabularies.ts";

export interface LiteralValue {
  /** `other` for an ill-typed literal. Geometries are not checked here. */
  kind: Kind;
  /** The value of a numeric, or 1 or 0 for a boolean. */
  number?: number;
  /** For integers and decimals: whether comparing `number` compares the values exactly. */
  exact?: boolean;
  /** For dateTime and date: microseconds since the epoch, reading no zone as UTC. */
  micros?: bigint;
}

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;
const FLOATING = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const SPECIAL_FLOATS = new Map([
  ["INF", Infinity],
  ["+INF", Infinity],
  ["-INF", -Infinity],
  ["NaN", NaN],
]);
const EXACT_DIGITS = 15;
const EXACT_FRACTION_DIGITS = 18;

export function literalValue(lexical: string, datatype: string): LiteralValue {
  const kind = kindOfDatatype(datatype);
  switch (kind) {
    case Kind.boolean:
      if (lexical === "true" || lexical === "1") return { kind, number: 1 };
      return lexical === "false" || lexical === "0" ? { kind, number: 0 } : illTyped();
    case Kind.integer:
      return INTEGER.test(lexical) && isInRange(lexical, datatype) ? decimalValue(kind, lexical) : illTyped();
    case Kind.decimal:
      return DECIMAL.test(lexical) ? decimalValue(kind, lexical) : illTyped();
    case Kind.float:
    case Kind.double:
      return floatingValue(kind, lexical);
    case Kind.dateTime:
      return instantValue(kind, lexical, datatype === XSD.dateTime ? DATE_TIME : DATE_TIME_STAMP);
    case Kind.date:
      return instantValue(kind, lexical, DATE);
    default:
      return { kind };
  }
}

function illTyped(): LiteralValue {
  return { kind: Kind.other };
}

function isInRange(lexical: string, datatype: string): boolean {
  const range = INTEGER_RANGES.get(datatype);
  if (!range) return true;
  const value = lexical.length <= EXACT_DIGITS ? Number(lexical) : BigInt(lexical);
  return value >= range[0] && value <= range[1];
}

function decimalValue(kind: Kind, lexical: string): LiteralValue {
  // Adding zero turns -0, which integers and decimals lack, into 0.
  return { kind, number: Number(lexical) + 0, exact: lexical.length <= EXACT_DIGITS || hasFewDigits(lexical) };
}

/** Zeros that end the whole part count as digits, so an exact integer is always a safe one. */
function hasFewDigits(lexical: string): boolean {
  const point = lexical.indexOf(".");
  let end = lexical.length;
  if (point >= 0) while (lexical[end - 1] === "0") end--;
  let start = 0;
  while (start < end && lexical[start] < "1") start++;
  const digits = end - start - (point >= start ? 1 : 0);
  return digits <= EXACT_DIGITS && (point < 0 || end - point - 1 <= EXACT_FRACTION_DIGITS);
}

function floatingValue(kind: Kind, lexical: string): LiteralValue {
  const number = FLOATING.test(lexical) ? Number(lexical) : SPECIAL_FLOATS.get(lexical);
  if (number === undefined) return illTyped();
  return { kind, number: kind === Kind.float ? Math.fround(number) : number };
}

function instantValue(kind: Kind, lexical: string, pattern: RegExp): LiteralValue {
  const micros = pattern.test(lexical) ? instantMicros(lexical) : undefined;
  return micros === undefined ? illTyped() : { kind, micros };
}

/** The canonical form of an xsd:double, such as 8.025E1. */
export function canonicalDouble(value: number): string {
  if (!Number.isFinite(value)) return String(value).replace("Infinity", "INF");
  const [mantissa, exponent] = value.toExponential().split("e");
  return `${mantissa.includes(".") ? mantissa : `${mantissa}.0`}E${Number(exponent)}`;
}
