const ZERO = 0x30;
const PLUS = 0x2b;
const MINUS = 0x2d;
const DOT = 0x2e;
const LOWER_E = 0x65;
const LOWER_CASE_BIT = 0x20;

/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** Below this, one more digit still fits a double exactly. */
const ROOM_FOR_A_DIGIT = 9e14;
const MAX_TAIL_DIGITS = 6;
const SPLITTER = 2 ** 27 + 1;

/** A cursor over bytes that reads correctly rounded decimal numbers, almost always without making a string. */
export class DecimalScanner {
  protected bytes: Buffer = Buffer.alloc(0);
  protected at = 0;
  protected end = 0;

  /** Reads the number at the cursor into `target[index]`, which spares boxing it. False if there is no finite number. */
  protected scanNumber(target: Float64Array, index: number): boolean {
    const { bytes, end, at: start } = this;
    let at = start;
    const negative = bytes[at] === MINUS;
    if (negative || bytes[at] === PLUS) at++;
    const first = at;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let dot = -1;
    for (; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >>> 0 > 9) {
        if (digit !== DOT - ZERO || dot >= 0) break;
        dot = at;
      } else if (head < ROOM_FOR_A_DIGIT) {
        head = head * 10 + digit;
      } else {
        tail = tail * 10 + digit;
        tailDigits++;
      }
    }
    if (at - first === (dot < 0 ? 0 : 1)) return false;
    const decimals = dot < 0 ? 0 : at - dot - 1;
    this.at = at;
    if (at < end && (bytes[at] | LOWER_CASE_BIT) === LOWER_E) return this.scanExponent(start, target, index);
    if (decimals >= POWERS.length || tailDigits > MAX_TAIL_DIGITS) return this.convert(start, target, index);
    // One division of two exact numbers is correctly rounded.
    const value = tailDigits === 0 ? head / POWERS[decimals] : divideWide(head, tail, tailDigits, POWERS[decimals]);
    if (Number.isNaN(value)) return this.convert(start, target, index);
    target[index] = negative ? -value : value;
    return true;
  }

  private scanExponent(start: number, target: Float64Array, index: number): boolean {
    const { bytes, end } = this;
    this.at++;
    if (this.at < end && (bytes[this.at] === PLUS || bytes[this.at] === MINUS)) this.at++;
    while (this.at < end && (bytes[this.at] - ZERO) >>> 0 <= 9) this.at++;
    return this.convert(start, target, index);
  }

  private convert(start: number, target: Float64Array, index: number): boolean {
    target[index] = Number(this.bytes.toString("latin1", start, this.at));
    if (Number.isFinite(target[index])) return true;
    this.at = start;
    return false;
  }
}

/**
 * (head × 10^tailDigits + tail) / divisor for a dividend wider than a double: a first quotient, corrected by its exact
 * remainder. NaN when the result lies too near the middle of two doubles to be sure.
 */
function divideWide(head: number, tail: number, tailDigits: number, divisor: number): number {
  const high = head * POWERS[tailDigits];
  const low = productError(head, POWERS[tailDigits], high) + tail;
  const quotient = high / divisor;
  const product = quotient * divisor;
  const correction = (high - product - productError(quotient, divisor, product) + low) / divisor;
  const result = quotient + correction * (1 + 1e-12);
  return result === quotient + correction * (1 - 1e-12) ? result : Number.NaN;
}

/** What rounding took from `product`, which is a × b (Dekker's algorithm). */
function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
