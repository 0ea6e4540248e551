import { expect, test } from "vitest";
import { EMPTY_BOX, hilbertKey, roundDown, roundUp, SpatialIndex, UNBOUNDED_BOX } from "../../../geometry/index.ts";
import { seeded } from "./seeded.ts";

const ascending = (a, b) => a - b;

function randomBoxes(count, random) {
  return Array.from({ length: count }, () => {
    const [x, y, size] = [random() * 360 - 180, random() * 180 - 90, random() < 0.5 ? 0 : random() * 9];
    return [x, y, x + size, y + size];
  });
}

test("consecutive Hilbert keys are neighbouring cells", () => {
  for (const [west, south] of [
    [0, 0],
    [40_960, 8_192],
    [65_472, 65_472],
  ]) {
    const cells = [];
    for (let x = west; x < west + 64; x++) {
      for (let y = south; y < south + 64; y++) {
        cells.push({ x, y, key: hilbertKey(((x + 0.5) / 65_536) * 360 - 180, ((y + 0.5) / 65_536) * 180 - 90) });
      }
    }
    cells.sort((a, b) => a.key - b.key);
    const steps = cells
      .slice(1)
      .map((to, i) => [to.key - cells[i].key, Math.hypot(to.x - cells[i].x, to.y - cells[i].y)]);
    expect(new Set(steps.flat())).toEqual(new Set([1]));
  }
});

test("Hilbert keys span a uint32 and clamp what lies beyond the world", () => {
  expect([hilbertKey(-180, -90), hilbertKey(180, -90), hilbertKey(NaN, NaN)]).toEqual([0, 2 ** 32 - 1, 0]);
  expect(hilbertKey(1e30, 1e30)).toBe(hilbertKey(180, 90));
});

test("rounding gives the float32 on each side", () => {
  expect([roundDown(1 + 1e-12), roundUp(1 + 1e-12)]).toEqual([1, 1 + 2 ** -23]);
  expect([roundDown(-1 + 1e-12), roundUp(-1 + 1e-12)]).toEqual([-1, -1 + 2 ** -24]);
  expect([roundDown(-1e-60), roundUp(1e-60), roundDown(0.5), roundUp(0.5)]).toEqual([
    -(2 ** -149),
    2 ** -149,
    0.5,
    0.5,
  ]);
  expect([roundDown(1e60), roundUp(1e60)]).toEqual([(2 - 2 ** -23) * 2 ** 127, Infinity]);
});

test.each([0, 1, 16, 17, 257, 5000])("an index of %i boxes finds what a scan finds, also after storage", (count) => {
  const random = seeded(count);
  const boxes = randomBoxes(count, random);
  const built = SpatialIndex.build(Float64Array.from(boxes.flat()));
  const stored = SpatialIndex.fromBytes(built.toBytes());
  expect([stored.rowCount, stored.box, stored.hasEmpty]).toEqual([count, built.box, false]);
  for (const window of [...randomBoxes(40, random), ...boxes.slice(0, 20), UNBOUNDED_BOX]) {
    const meets = (box) => box[0] <= window[2] && box[1] <= window[3] && box[2] >= window[0] && box[3] >= window[1];
    const expected = boxes.flatMap((box, row) => (meets(box) ? [row] : []));
    expect(built.search(window).sort(ascending)).toEqual(expected);
    expect(stored.search(window).sort(ascending)).toEqual(expected);
  }
});

test("missing rows are left out, and empty rows meet only the sentinel", () => {
  const boxes = Float32Array.from([NaN, 0, 0, 0, ...EMPTY_BOX, 1, 2, 3, 4, ...EMPTY_BOX]);
  const index = SpatialIndex.fromBytes(SpatialIndex.build(boxes).toBytes());
  expect([index.rowCount, index.box, index.hasEmpty]).toEqual([4, [1, 2, 3, 4], true]);
  expect([index.search(EMPTY_BOX), index.search(UNBOUNDED_BOX)]).toEqual([[1, 3], [2]]);
});

test("the stored form stays small, even with an empty and an unbounded row", () => {
  const boxes = [EMPTY_BOX, UNBOUNDED_BOX, ...randomBoxes(20_000, seeded(1)).map(([x, y]) => [x, y, x, y])];
  boxes.sort((a, b) => hilbertKey(a[0], a[1]) - hilbertKey(b[0], b[1]));
  expect(SpatialIndex.build(Float64Array.from(boxes.flat())).toBytes().length / boxes.length).toBeLessThan(11);
});

test("foreign, newer and cut-off bytes are refused", () => {
  const bytes = SpatialIndex.build(Float64Array.from(randomBoxes(50, seeded(2)).flat())).toBytes();
  expect(() => SpatialIndex.fromBytes(bytes.subarray(1))).toThrow("not a spatial index");
  expect(() => SpatialIndex.fromBytes(bytes.with(4, 9))).toThrow("format version 9");
  expect(() => SpatialIndex.fromBytes(bytes.subarray(0, -3))).toThrow("damaged");
});
