// Space-filling curves over the world, with 16 bits an axis. Outliers are clamped: a key only clusters.
import { hilbertKey } from "./kernel/index.ts";
import { POINT, type Shape } from "./shape.ts";
import { decodeWkb, HEADER_BYTES, hasZ, layoutOf, typeOf, viewOf } from "./wkb.ts";

export const CURVES = ["hilbert", "z-order"] as const;
export type Curve = (typeof CURVES)[number];

/** Every key is below this. Those with an altitude follow all those without. */
export const CURVE_KEYS = 2 ** 49;

const BITS = 16;
const CELLS = 2 ** BITS;
/** The range of altitudes. It makes the 12 km of air traffic count about as much as the width of a continent. */
const ALTITUDE_SPAN = 2 ** 17;

function cellOf(fraction: number): number {
  return fraction >= 1 ? CELLS - 1 : fraction > 0 ? (fraction * CELLS) | 0 : 0;
}

export function curveKey(curve: Curve, longitude: number, latitude: number, altitude?: number): number {
  if (curve === "hilbert" && altitude === undefined) return hilbertKey(longitude, latitude);
  const cells = [cellOf((longitude + 180) / 360), cellOf((latitude + 90) / 180)];
  if (altitude === undefined) return interleave(cells);
  cells.push(cellOf(altitude / ALTITUDE_SPAN + 0.25));
  return CURVE_KEYS / 2 + interleave(curve === "hilbert" ? hilbertTranspose(cells) : cells);
}

function interleave(cells: readonly number[]): number {
  let key = 0;
  for (let bit = BITS - 1; bit >= 0; bit--) {
    let digit = 0;
    for (const cell of cells) digit = (digit << 1) | ((cell >> bit) & 1);
    key = key * (1 << cells.length) + digit;
  }
  return key;
}

/** Skilling's transform ("Programming the Hilbert curve", 2004): interleaved, the result is the Hilbert rank. */
function hilbertTranspose(cells: number[]): number[] {
  for (let bit = CELLS >> 1; bit > 1; bit >>= 1) {
    for (let axis = 0; axis < cells.length; axis++) {
      const exchanged = cells[axis] & bit ? 0 : (cells[0] ^ cells[axis]) & (bit - 1);
      cells[0] ^= cells[axis] & bit ? bit - 1 : exchanged;
      cells[axis] ^= exchanged;
    }
  }
  for (let axis = 1; axis < cells.length; axis++) cells[axis] ^= cells[axis - 1];
  let flipped = 0;
  for (let bit = CELLS >> 1; bit > 1; bit >>= 1) if (cells[cells.length - 1] & bit) flipped ^= bit - 1;
  return cells.map((cell) => cell ^ flipped);
}

/** Copying eight bytes here is quicker than making a view of them. */
const ORDINATE = new Uint8Array(8);
const ORDINATE_VIEW = viewOf(ORDINATE);

/** The least and greatest Z, if the geometry has any. */
export function altitudeRange(wkb: Uint8Array): [number, number] | undefined {
  if (!hasZ(layoutOf(wkb))) return undefined;
  if (typeOf(wkb) === POINT) {
    for (let at = 0; at < ORDINATE.length; at++) ORDINATE[at] = wkb[HEADER_BYTES + 16 + at];
    const altitude = ORDINATE_VIEW.getFloat64(0, true);
    return Number.isNaN(altitude) ? undefined : [altitude, altitude];
  }
  let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  const include = (z: number) => {
    if (z < least) least = z;
    if (z > most) most = z;
  };
  const visit = ({ paths, parts }: Shape) => {
    for (const path of paths) for (const position of path) include(position[2]);
    for (const part of parts) visit(part);
  };
  visit(decodeWkb(wkb));
  return least <= most ? [least, most] : undefined;
}
