import { beforeAll, describe, expect, test } from "vitest";
import {
  distanceIn,
  GeometryError,
  GeometrySet,
  initGeometry,
  isIndexable,
  nearestJoin,
  type Side,
  spatialJoin,
  transformGeometry,
} from "../../../geometry/index.ts";
import { UOM } from "../../../rdf/index.ts";
import { gridGeometries, wkt } from "./grid-geometries.ts";
import { seeded } from "./seeded.ts";

beforeAll(initGeometry);

const KILOMETRE = `${UOM.namespace}kilometre`;
const DEGREE = `${UOM.namespace}degree`;

/** Small shapes, `step` degrees to a grid square, scattered over 16 squares each way from a corner. */
function scattered(random, count, { west, south, step, wraps }) {
  return Array.from({ length: count }, () => {
    const [column, row] = [Math.floor(random() * 13), Math.floor(random() * 13)];
    const wrapped = (x) => (wraps && x > 180 ? x - 360 : x);
    const makers = gridGeometries(random, 3, (x, y) => [wrapped(west + (column + x) * step), south + (row + y) * step]);
    const make = random() < 0.3 ? makers.point : makers.any;
    return wkt(make());
  });
}

function distanceOrNaN(a, b, unit) {
  try {
    return distanceIn(a, b, unit);
  } catch (error) {
    if (error instanceof GeometryError) return Number.NaN;
    throw error;
  }
}

function within(left, right, limit, unit, inclusive) {
  const pairs = [];
  spatialJoin(left, right, { kind: "distance", limit, unit, inclusive }, (i, j) => pairs.push(`${i} ${j}`));
  return pairs.sort();
}

describe.each([
  ["in a town", KILOMETRE, { west: 23.7, south: 37.9, step: 0.001 }],
  ["over a southern country", KILOMETRE, { west: -70, south: -60, step: 1 }],
  ["across continents", KILOMETRE, { west: -80, south: -80, step: 10 }],
  ["at the pole", KILOMETRE, { west: 10, south: 74, step: 1 }],
  ["across the antimeridian", KILOMETRE, { west: 176, south: 50, step: 0.5, wraps: true }],
  ["beyond the antimeridian", KILOMETRE, { west: 176, south: -4, step: 0.5 }],
  ["in degrees", DEGREE, { west: 0, south: 0, step: 0.25 }],
  ["in two CRSs", KILOMETRE, { west: 23, south: 38, step: 0.01, crs: "http://www.opengis.net/def/crs/EPSG/0/2100" }],
])("%s", (name, unit, region) => {
  const random = seeded(name.length);
  let left: Side;
  let right: Side;
  let distances: number[][];

  beforeAll(() => {
    const moved = (geometry, row) => (region.crs && row % 2 ? transformGeometry(geometry, region.crs) : geometry);
    const [lefts, rights] = [33, 45].map((count) => scattered(random, count, region).map(moved));
    [left, right] = [{ set: GeometrySet.of(lefts) }, { set: GeometrySet.of(rights) }];
    distances = lefts.map((a) => rights.map((b) => distanceOrNaN(a, b, unit)));
  });

  test("a distance join equals measuring every pair, also at limits that some pair meets exactly", () => {
    const sorted = Float64Array.from(distances.flat().filter((distance) => distance > 0)).sort();
    for (const limit of [-1, 0, ...[0.002, 0.03, 0.2, 0.7].map((share) => sorted[Math.floor(share * sorted.length)])]) {
      for (const inclusive of [true, false]) {
        const passes = (distance) => distance < limit || (inclusive && distance === limit);
        const expected = distances.flatMap((row, i) => row.flatMap((d, j) => (passes(d) ? [`${i} ${j}`] : [])));
        expect(within(left, right, limit, unit, inclusive), `${limit}`).toEqual(expected.sort());
      }
    }
  });

  test.each([
    [1, false],
    [4, true],
  ])("the %i nearest, with ties, equal those of a full sort (masked: %s)", (k, isMasked) => {
    const rows = isMasked ? Uint8Array.from(distances[0], (_, j) => j % 3) : undefined;
    const found = [];
    nearestJoin(left, { ...right, rows }, { k, unit }, (i, j, distance) => found.push(`${i} ${j} ${distance}`));
    const expected = distances.flatMap((row, i) => {
      const eligible = row.map((distance, j) => (rows?.[j] === 0 ? Number.NaN : distance));
      const last = eligible.filter((distance) => distance >= 0).sort((a, b) => a - b)[k - 1] ?? Infinity;
      return eligible.flatMap((distance, j) => (distance <= last ? [`${i} ${j} ${distance}`] : []));
    });
    expect(found.sort()).toEqual(expected.sort());
  });
});

test.each([
  ["across the antimeridian", "POINT(179.99 -16.5)", "POINT(-179.99 -16.5)"],
  ["with longitudes from 0 to 360", "POINT(-10 5)", "POINT(350.01 5)"],
  ["where a great circle bows out of its box", "POINT(0 67.79)", "LINESTRING(-45 60,45 60)"],
])("a search of 3 km finds its match %s, from either side", (_, a, b) => {
  const [one, other] = [a, b].map((text) => ({ set: GeometrySet.of([wkt(text)]) }));
  const isNear = distanceIn(wkt(a), wkt(b), KILOMETRE) < 3;
  expect([isNear, within(one, other, 3, KILOMETRE, false), within(other, one, 3, KILOMETRE, false)]).toEqual([
    true,
    ["0 0"],
    ["0 0"],
  ]);
});

test("a distance in an unknown unit is not indexable", () => {
  const inUnit = (unit) => isIndexable({ kind: "distance", limit: 1, unit, inclusive: true });
  expect([inUnit(DEGREE), inUnit("http://example.org/furlong")]).toEqual([true, false]);
});

test("fewer rows than k are all emitted, nearest first, without the empty one", () => {
  const set = GeometrySet.of(["POINT(0 5)", "POINT EMPTY", "POINT(0 2)"].map(wkt));
  const found = [];
  nearestJoin({ set: GeometrySet.of([wkt("POINT(0 0)")]) }, { set }, { k: 9, unit: DEGREE }, (...row) =>
    found.push(row),
  );
  expect(found).toEqual([
    [0, 2, 2],
    [0, 0, 5],
  ]);
});
