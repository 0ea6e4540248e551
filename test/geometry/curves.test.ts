import { expect, test } from "vitest";
import { CURVE_KEYS, curveKey } from "../../geometry/index.ts";

/** The centres of the cells of a 4 × 4 × 4 grid over all longitudes, latitudes and altitudes. */
const cells = Array.from({ length: 64 }, (_, n) => [n & 3, (n >> 2) & 3, n >> 4]);
const keyOf = (curve, [x, y, z]) => curveKey(curve, x * 90 - 135, y * 45 - 67.5, (z - 0.5) * 2 ** 15);

test("the three-dimensional Hilbert curve steps from each cell to a neighbour", () => {
  const walk = cells.toSorted((a, b) => keyOf("hilbert", a) - keyOf("hilbert", b));
  const steps = walk
    .slice(1)
    .map((cell, at) => cell.reduce((sum, value, axis) => sum + Math.abs(value - walk[at][axis]), 0));
  expect(new Set(steps)).toEqual(new Set([1]));
  expect(keyOf("hilbert", walk[63])).toBeLessThan(CURVE_KEYS);
});

test("the Z-order curve interleaves the bits of its axes", () => {
  const walk = cells.toSorted((a, b) => keyOf("z-order", a) - keyOf("z-order", b));
  expect(walk.slice(0, 9).map((cell) => cell.join(""))).toEqual([
    "000",
    "001",
    "010",
    "011",
    "100",
    "101",
    "110",
    "111",
    "002",
  ]);
  expect([curveKey("z-order", -180, -90), curveKey("z-order", 180, 90)]).toEqual([0, 2 ** 32 - 1]);
});
