import { beforeAll, describe, expect, test } from "vitest";
import { geos, initGeometry } from "../../../geometry/index.ts";
import { INTERSECTING, matrixToString, parseMatrix, UNKNOWN } from "../../../geometry/kernel/matrix.ts";
import { Shape } from "../../../geometry/kernel/shape.ts";
import { shortcutIntersects, shortcutMatrix } from "../../../geometry/kernel/shortcuts.ts";
import { gridGeometries, wkt } from "./grid-geometries.ts";
import { seeded } from "./seeded.ts";

beforeAll(initGeometry);

const many = (count, make) => Array.from({ length: count }, make);

/** Compares every pair with plain GEOS. Shapes are reused, so most pairs meet covers, bands and edge trees. */
function compareWithGeos(lefts, rights) {
  const load = (text) => ({ text, shape: new Shape().loadBytes(wkt(text).wkb, ""), held: geos().read(wkt(text).wkb) });
  const [as, bs] = [lefts.map(load), rights.map(load)];
  const wrong = [];
  let settled = 0;
  for (const a of as) {
    for (const b of bs) {
      const expected = geos().relate(a.held, b.held);
      const matrix = shortcutMatrix(a.shape, b.shape, 0);
      const intersects = a.shape.boxMeets(b.shape) && shortcutIntersects(a.shape, b.shape);
      if (matrix !== UNKNOWN) settled++;
      if (matrix !== UNKNOWN && matrixToString(matrix) !== expected)
        wrong.push([a.text, b.text, matrixToString(matrix)]);
      if (intersects === ((parseMatrix(expected) & INTERSECTING) === 0)) wrong.push([a.text, b.text, intersects]);
    }
  }
  for (const { held } of [...as, ...bs]) geos().destroy(held);
  expect(wrong.slice(0, 3)).toEqual([]);
  return settled / (as.length * bs.length);
}

describe("the shortcuts give GEOS's answer, valid or not, and settle most pairs", () => {
  const jitter = seeded(9);
  const nudged = (value) => value * (1 + (Math.floor(jitter() * 3) - 1) * Number.EPSILON);

  test.each([
    ["on a 3 by 3 grid", 3, undefined],
    ["on a 6 by 6 grid", 6, undefined],
    ["on a 40 by 40 grid", 40, undefined],
    ["on a slanted grid that doubles cannot hold", 5, (x, y) => [7.3 + x * 0.1, (y * 0.7) / 3 + x * 0.01]],
    ["where vertices miss each other by one bit", 3, (x, y) => [nudged(11 + x / 3), nudged(5 + y / 7)]],
  ])("%s", (_, size, place) => {
    const { plain } = gridGeometries(seeded(size), size, place);
    expect(compareWithGeos(many(100, plain), many(100, plain))).toBeGreaterThan(0.5);
  });

  test("between large shapes and small ones", () => {
    const random = seeded(4);
    const { largePolygon, largeLine, point } = gridGeometries(random, 40);
    const large = [...many(5, largePolygon), ...many(2, largeLine)];
    const small = many(250, () => {
      const [west, south] = [Math.floor(random() * 40) - 1, Math.floor(random() * 40) - 1];
      return gridGeometries(random, 3, (x, y) => [west + x, south + y]).plain();
    });
    expect(compareWithGeos(large, [...many(300, point), ...small, ...large])).toBeGreaterThan(0.7);
    expect(compareWithGeos(small, large)).toBeGreaterThan(0.6);
  });

  test("between hexagons whose shared borders are rounded differently", () => {
    const hexagons = (count, width) =>
      many(count * count, (_, id) => {
        const [row, side] = [Math.floor(id / count), (width * Math.sqrt(3)) / 3];
        const [x, y] = [width / 2 + (id % count) * width + ((row % 2) * width) / 2, side + 1.5 * side * row];
        const half = (side * Math.sqrt(3)) / 2;
        const corners = [
          [0, -1],
          [1, -0.5],
          [1, 0.5],
          [0, 1],
          [-1, 0.5],
          [-1, -0.5],
          [0, -1],
        ];
        return `POLYGON((${corners.map(([across, up]) => `${x + across * half} ${y + up * side}`)}))`;
      });
    const tiles = [...hexagons(9, 90 / 512.5), ...hexagons(4, 270 / 512.5)];
    expect(compareWithGeos(tiles, tiles)).toBeGreaterThan(0.99);
  });

  test("between combs that cross many times", () => {
    const teeth = (shift) => many(40, (_, i) => `${i + shift} ${i % 2 === 0 ? 1 : 9}`);
    const combs = [0, 0.5, 1].flatMap((shift) => [
      `POLYGON((${shift} 0,${teeth(shift)},50 0,${shift} 0))`,
      `POLYGON((${teeth(shift)},${shift} 5,50 5,${shift} 1))`,
      `LINESTRING(${teeth(shift)})`,
    ]);
    expect(compareWithGeos(combs, combs)).toBeGreaterThan(0.3);
  });
});

test("an empty geometry, a collection and cut-off WKB are left to GEOS", () => {
  const square = wkt("POLYGON((0 0,2 0,2 2,0 2,0 0))").wkb;
  const odd = ["POINT EMPTY", "POLYGON EMPTY", "GEOMETRYCOLLECTION(POINT(1 1))"].map((text) => wkt(text).wkb);
  for (const bytes of [...odd, ...many(square.length, (_, length) => square.subarray(0, length))]) {
    expect(shortcutMatrix(new Shape().loadBytes(bytes, ""), new Shape().loadBytes(square, ""), 0)).toBe(UNKNOWN);
  }
});
