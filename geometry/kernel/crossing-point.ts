/** A number held as an unevaluated sum of two doubles. */
interface Wide {
  high: number;
  low: number;
}

/**
 * Where the lines through two edges cross, in double-double arithmetic. When edges nearly coincide, as the borders of
 * tiles do after rounding, the last bit of this point decides the topology. So every operation is taken in the order
 * that GEOS takes it, and the result has the same bits.
 */
export function crossingPoint(p: Float64Array, i: number, q: Float64Array, j: number): [x: number, y: number] {
  const first = lineThrough(p, i);
  const second = lineThrough(q, j);
  const divisor = subtract(multiply(first.a, second.b), multiply(second.a, first.b));
  return [
    divide(subtract(multiply(first.b, second.c), multiply(second.b, first.c)), divisor),
    divide(subtract(multiply(second.a, first.c), multiply(first.a, second.c)), divisor),
  ];
}

/** The coefficients of ax + by + c = 0 for the edge whose coordinates start at `at`. */
function lineThrough(xy: Float64Array, at: number): { a: Wide; b: Wide; c: Wide } {
  return {
    a: exactSum(xy[at + 1], -xy[at + 3]),
    b: exactSum(xy[at + 2], -xy[at]),
    c: subtract(exactProduct(xy[at], xy[at + 3]), exactProduct(xy[at + 2], xy[at + 1])),
  };
}

function exactSum(a: number, b: number): Wide {
  const high = a + b;
  const ofB = high - a;
  return { high, low: b - ofB + (a - (high - ofB)) };
}

function exactProduct(a: number, b: number): Wide {
  const high = a * b;
  const aHead = head(a);
  const bHead = head(b);
  return { high, low: aHead * bHead - high + aHead * (b - bHead) + (a - aHead) * bHead + (a - aHead) * (b - bHead) };
}

/** The upper 26 bits of a double. */
function head(value: number): number {
  const scaled = (2 ** 27 + 1) * value;
  return scaled - (scaled - value);
}

function normalised(large: number, small: number): Wide {
  const high = large + small;
  return { high, low: small + (large - high) };
}

function subtract(a: Wide, b: Wide): Wide {
  const highs = exactSum(a.high, -b.high);
  const lows = exactSum(a.low, -b.low);
  const partial = normalised(highs.high, highs.low + lows.high);
  return normalised(partial.high, lows.low + partial.low);
}

function multiply(a: Wide, b: Wide): Wide {
  const highs = exactProduct(a.high, b.high);
  return normalised(highs.high, highs.low + (a.high * b.low + a.low * b.high));
}

function divide(a: Wide, b: Wide): number {
  const estimate = a.high / b.high;
  const back = exactProduct(estimate, b.high);
  const { high, low } = normalised(estimate, (a.high - back.high - back.low + a.low - estimate * b.low) / b.high);
  return high + low;
}
