// Nearly all numbers in data are a few digits long. Their values can be had from their bytes, without making a string.
import { INTEGER_RANGES, Kind, kindOfDatatype } from "./kind.ts";

const [MINUS, DOT, ZERO] = [0x2d, 0x2e, 0x30];
/** Then both the digits and the power of ten are exact, so their quotient is correctly rounded. */
const LONGEST = 15;
const POWERS = Float64Array.from({ length: LONGEST }, (_, exponent) => Number(`1e${exponent}`));

/** Gives what `literalValue` would for a valid and exact number, or NaN where that must decide. */
export class ShortNumbers {
  readonly #allowsPoint: boolean;
  readonly #hasNegativeZero: boolean;
  readonly #least: number;
  readonly #most: number;

  private constructor(kind: Kind, datatype: string) {
    const [least, most] = INTEGER_RANGES.get(datatype) ?? [-Infinity, Infinity];
    this.#allowsPoint = kind !== Kind.integer;
    this.#hasNegativeZero = kind === Kind.double;
    this.#least = Number(least);
    this.#most = Number(most);
  }

  /** For the integer types, xsd:decimal and xsd:double. */
  static of(datatype: string): ShortNumbers | undefined {
    const kind = kindOfDatatype(datatype);
    const isNumeric = kind === Kind.integer || kind === Kind.decimal || kind === Kind.double;
    return isNumeric ? new ShortNumbers(kind, datatype) : undefined;
  }

  read(bytes: Uint8Array, start: number, end: number): number {
    const first = bytes[start] === MINUS ? start + 1 : start;
    if (end <= first || end - start > LONGEST) return Number.NaN;
    let digits = 0;
    let point = -1;
    for (let at = first; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
      else if (bytes[at] === DOT && point < 0 && at > first && this.#allowsPoint) point = at;
      else return Number.NaN;
    }
    const size = point < 0 ? digits : digits / POWERS[end - point - 1];
    const value = first > start && (size > 0 || this.#hasNegativeZero) ? -size : size;
    return value >= this.#least && value <= this.#most ? value : Number.NaN;
  }
}
