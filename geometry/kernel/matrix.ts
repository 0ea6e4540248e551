/**
 * A DE-9IM matrix packed into an integer. Each cell has three bits, for "at least a point", "at least a line" and
 * "an area", so that `|` merges evidence and a pattern is a pair of masks.
 */
export type Matrix = number;

export const INTERIOR = 0;
export const BOUNDARY = 1;
export const EXTERIOR = 2;
export type Location = typeof INTERIOR | typeof BOUNDARY | typeof EXTERIOR;

const CELLS = 9;
const SYMBOLS = "F012";

/** The evidence that a part of the first geometry meets a part of the second in at least the given dimension. */
export function meeting(first: Location, second: Location, dimension: number): Matrix {
  return ((2 << dimension) - 1) << (9 * first + 3 * second);
}

/** The dimension in a cell, or -1 where the parts do not meet. */
export function dimensionAt(matrix: Matrix, first: Location, second: Location): number {
  return 31 - Math.clz32((matrix >> (9 * first + 3 * second)) & 7);
}

/** The matrix of the same geometries in the other order. */
export function transpose(matrix: Matrix): Matrix {
  return (
    (matrix & 0o700_070_007) |
    ((matrix & 0o000_700_070) << 6) |
    ((matrix >> 6) & 0o000_700_070) |
    ((matrix & 0o000_000_700) << 12) |
    ((matrix >> 12) & 0o000_000_700)
  );
}

export function parseMatrix(text: string): Matrix {
  let matrix = 0;
  for (let cell = 0; cell < CELLS; cell++) matrix |= ((1 << SYMBOLS.indexOf(text[cell])) - 1) << (3 * cell);
  return matrix;
}

export function matrixToString(matrix: Matrix): string {
  let text = "";
  for (let cell = 0; cell < CELLS; cell++) text += SYMBOLS[32 - Math.clz32((matrix >> (3 * cell)) & 7)];
  return text;
}

/** Any of these bits says that the geometries intersect. */
export const INTERSECTING = parseMatrix("00F00FFFF");
/** Any of these bits says that part of the first geometry is outside the second. */
export const FIRST_OUTSIDE = parseMatrix("FF0FF0FFF");
export const SECOND_OUTSIDE = transpose(FIRST_OUTSIDE);
export const BOTH_EMPTY = parseMatrix("FFFFFFFF2");

/**
 * Stands in for a matrix where a shortcut is not certain, or GEOS failed. With every bit set, it survives `|` and
 * `transpose`, and no real matrix equals it, since a boundary is never an area.
 */
export const UNKNOWN = 0o777_777_777;
