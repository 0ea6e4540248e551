import { relateJoin, relatePair } from "./matrices.ts";
import "jsts/org/locationtech/jts/monkey.js";
import WKTReader from "jsts/org/locationtech/jts/io/WKTReader.js";
import { beforeAll, describe, expect, test } from "vitest";
import {
  GeometrySet,
  geos,
  initGeometry,
  isIndexable,
  matrixSatisfies,
  matrixToString,
  RELATION_FUNCTIONS,
  RELATIONS,
  relationOfFunction,
  relationOfProperty,
  SpatialIndex,
  spatialJoin,
  transformGeometry,
} from "../../../geometry/index.ts";
import { GEO, GEOF, STRDF } from "../../../rdf/index.ts";
import { gridGeometries, wkt } from "./grid-geometries.ts";
import { seeded } from "./seeded.ts";

beforeAll(initGeometry);

const many = (count, make) => Array.from({ length: count }, make);
const sideOf = (texts) => ({ set: GeometrySet.of(texts.map((text) => text && wkt(text))) });
const scalar = (name, ...args) => RELATION_FUNCTIONS.get(GEOF.namespace + name).evaluate(...args);
const relation = (name) => ({ kind: "relation", relation: name });

function joined(left, right, spatialTest) {
  const pairs = [];
  spatialJoin(left, right, spatialTest, (leftRow, rightRow) => pairs.push(`${leftRow} ${rightRow}`));
  return pairs.sort();
}

function pairsWhere(lefts, rights, holds) {
  return lefts.flatMap((a, i) => rights.flatMap((b, j) => (holds(a, b, i, j) ? [`${i} ${j}`] : []))).sort();
}

describe("against brute force with jsts", () => {
  const random = seeded(1);
  const reader = new WKTReader();
  const scattered = (count) =>
    many(count, () => {
      const [west, south] = [Math.floor(random() * 10), Math.floor(random() * 10)];
      const { point, polygon, polygons, line } = gridGeometries(random, 4, (x, y) => [west + x, south + y]);
      const text = [point, polygon, polygon, polygons, line][Math.floor(random() * 5)]();
      return { text, jsts: reader.read(text) };
    }).filter(({ jsts }) => jsts.isValid() && jsts.isSimple());
  const shared = scattered(30);
  const [lefts, rights] = [
    [...shared, ...scattered(90)],
    [...shared, ...scattered(250)],
  ];
  const sides = () => [lefts, rights].map((rows) => sideOf(rows.map(({ text }) => text)));

  test.each([
    ["sfEquals", "equalsTopo"],
    ["sfDisjoint", "disjoint"],
    ["sfIntersects", "intersects"],
    ["sfTouches", "touches"],
    ["sfWithin", "within"],
    ["sfContains", "contains"],
    ["sfOverlaps", "overlaps"],
    ["sfCrosses", "crosses"],
    ["covers", "covers"],
    ["coveredBy", "coveredBy"],
  ])("%s gives the same pairs, whichever side drives", (name, method) => {
    const [left, right] = sides();
    const holds = (a, b) => a.jsts[method](b.jsts);
    expect(joined(left, right, relation(name))).toEqual(pairsWhere(lefts, rights, holds));
    expect(joined(right, left, relation(name))).toEqual(pairsWhere(rights, lefts, holds));
    expect(joined(left, right, relation(name))).not.toEqual([]);
  });

  test("only the rows of a mask take part", () => {
    const [left, right] = sides();
    left.rows = Uint8Array.from(lefts, (_, row) => row % 3);
    right.rows = Uint8Array.from(rights, (_, row) => (row % 9 === 0 ? 255 : 0));
    const holds = (a, b, i, j) => left.rows[i] && right.rows[j] && a.jsts.intersects(b.jsts);
    expect(joined(left, right, relation("sfIntersects"))).toEqual(pairsWhere(lefts, rights, holds));
  });

  test("relateJoin gives each intersecting pair with its matrix", () => {
    const found = [];
    relateJoin(...sides(), (i, j, matrix) => found.push(`${i} ${j} ${matrixToString(matrix)}`), expect.fail);
    const expected = lefts.flatMap(({ jsts: a }, i) =>
      rights.flatMap(({ jsts: b }, j) => (a.intersects(b) ? [`${i} ${j} ${a.relate(b)}`] : [])),
    );
    expect(found.sort()).toEqual(expected.sort());
  });
});

test("joins, scalar functions and matrices agree on invalid polygons, collections and empties", () => {
  const { any, point, largePolygon, largeLine } = gridGeometries(seeded(2), 5);
  const texts = [...many(36, any), largePolygon(), largeLine(), "POINT EMPTY"];
  const [few, more] = [texts, [...texts, ...many(30, point)]].map((rows) => rows.map(wkt));
  for (const [lefts, rights] of [
    [few, more],
    [more, few],
  ]) {
    const [left, right] = [{ set: GeometrySet.of(lefts) }, { set: GeometrySet.of(rights) }];
    const matrices = lefts.map((_, i) => rights.map((_, j) => relatePair(left.set, i, right.set, j)));
    for (const name of RELATIONS) {
      const expected = pairsWhere(lefts, rights, (_a, _b, i, j) => matrixSatisfies(matrices[i][j], name));
      expect(joined(left, right, relation(name)), name).toEqual(expected);
      if (!relationOfFunction(GEOF.namespace + name)) continue;
      expect(
        pairsWhere(lefts, rights, (a, b) => scalar(name, a, b)),
        name,
      ).toEqual(expected);
    }
    for (const pattern of ["T*F**F***", "FF*FF****", "**F**F***", "****1****", "2121t1212"]) {
      const expected = pairsWhere(lefts, rights, (a, b) => scalar("relate", a, b, pattern));
      expect(joined(left, right, { kind: "pattern", pattern }), pattern).toEqual(expected);
    }
  }
});

test("a large geometry, prepared on either side, gives plain GEOS's matrix, and dispose frees it", () => {
  const { any, largePolygon } = gridGeometries(seeded(3), 40);
  const border = many(
    160,
    (_, i) =>
      [
        [i % 40, 0],
        [40, i % 40],
        [40 - (i % 40), 40],
        [0, 40 - (i % 40)],
      ][Math.floor(i / 40)],
  );
  const valid = `POLYGON((${border.map((position) => position.join(" "))},0 0),(9 9,20 9,20 20,9 9))`;
  const [large, small] = [[valid, largePolygon()].map(wkt), many(150, any).map(wkt)];
  const [largeSet, smallSet] = [GeometrySet.of(large), GeometrySet.of(small)];
  const plain = (a, b) => geos().using(a.wkb, (first) => geos().using(b.wkb, (second) => geos().relate(first, second)));
  const emptySize = largeSet.byteLength;
  for (const [i, a] of large.entries()) {
    for (const [j, b] of small.entries()) {
      expect(matrixToString(relatePair(largeSet, i, smallSet, j))).toBe(plain(a, b));
      expect(matrixToString(relatePair(smallSet, j, largeSet, i))).toBe(plain(b, a));
    }
  }
  expect(largeSet.byteLength).toBeGreaterThan(emptySize);
  largeSet.dispose();
  expect(largeSet.byteLength).toBe(emptySize);
});

test.each([
  ["POINT(1 1)", "POINT Z (1 1 5)", ["sfEquals", "sfIntersects", "sfWithin", "sfContains", "ehEquals"]],
  ["POINT EMPTY", "POLYGON EMPTY", ["sfEquals", "sfDisjoint", "ehEquals", "ehDisjoint"]],
  ["LINESTRING(0 0,1 1)", "LINESTRING(0 0,1 1)", ["sfEquals", "sfIntersects", "sfWithin", "sfContains", "ehEquals"]],
  ["LINESTRING(0 0,1 1)", "LINESTRING(5 0,6 1)", ["sfDisjoint", "ehDisjoint"]],
  ["LINESTRING ZM (1 1 0 0,9 1 0 0)", 0, ["sfIntersects", "sfCrosses", "ehOverlap"]],
  [
    "MULTIPOLYGON(((0 0,4 0,4 4,0 4,0 0)))",
    0,
    ["sfEquals", "sfIntersects", "sfWithin", "sfContains", "ehEquals", "rcc8eq"],
  ],
  ["POLYGON((5 0,6 0,6 1,5 0))", 0, ["sfDisjoint", "ehDisjoint", "rcc8dc"]],
  ["POLYGON((4 0,6 0,4 1,4 0))", 0, ["sfIntersects", "sfTouches", "ehMeet", "rcc8ec"]],
  ["POLYGON((3 1,6 1,6 2,3 1))", 0, ["sfIntersects", "sfOverlaps", "ehOverlap", "rcc8po"]],
  ["POLYGON((0 0,2 0,2 2,0 0))", 0, ["sfIntersects", "sfWithin", "ehCoveredBy", "rcc8tpp"]],
  ["POLYGON((1 1,2 1,2 2,1 1))", 0, ["sfIntersects", "sfWithin", "ehInside", "rcc8ntpp"]],
  ["POLYGON((0 0,9 0,0 9,0 0))", 0, ["sfIntersects", "sfContains", "ehCovers", "rcc8tppi"]],
  ["POLYGON((-1 -1,20 -1,-1 20,-1 -1))", 0, ["sfIntersects", "sfContains", "ehContains", "rcc8ntppi"]],
])("%s has just the expected relations", (a, b, expected) => {
  const other = wkt(b || "POLYGON((0 0,4 0,4 4,0 4,0 0))");
  const named = RELATIONS.filter((name) => relationOfProperty(GEO.namespace + name));
  expect(named).toHaveLength(24);
  expect(named.filter((name) => scalar(name, wkt(a), other))).toEqual(expected);
});

test("a pair in two CRSs is judged in the left one", () => {
  const greekGrid = "http://www.opengis.net/def/crs/EPSG/0/2100";
  const places = ["POINT(23.7 38)", "POINT(22.9 40.6)"].map(wkt);
  const points = [...places, ...places.map((place) => transformGeometry(place, greekGrid))];
  const areas = [
    `<${greekGrid}> POLYGON((460000 4190000,490000 4190000,490000 4220000,460000 4220000,460000 4190000))`,
    "<http://www.opengis.net/def/crs/EPSG/0/4326> POLYGON((40 22,41 22,41 23,40 23,40 22))",
  ].map(wkt);
  const [pointSide, areaSide] = [{ set: GeometrySet.of(points) }, { set: GeometrySet.of(areas) }];
  expect(joined(pointSide, areaSide, relation("sfWithin"))).toEqual(["0 0", "1 1", "2 0", "3 1"]);
  expect(joined(areaSide, { set: GeometrySet.of(places) }, relation("sfContains"))).toEqual(["0 0", "1 1"]);
  expect(pairsWhere(points, areas, (a, b) => scalar("sfWithin", a, b))).toEqual(["0 0", "1 1", "2 0", "3 1"]);
});

test("a row that GEOS cannot read costs only its own pairs", () => {
  const good = wkt("POLYGON((0 0,4 0,4 4,0 4,0 0))");
  const wkb = Buffer.concat([good.wkb, good.wkb]);
  wkb.writeDoubleLE(1, good.wkb.length - 8);
  const offsets = Uint32Array.of(0, good.wkb.length, good.wkb.length, wkb.length);
  const index = SpatialIndex.build(Float32Array.from(many(3, () => [0, 0, 4, 4]).flat()));
  const areas = { set: new GeometrySet({ wkb, offsets, crs: good.crs, index }) };
  const points = sideOf([undefined, "POINT(2 2)"]);
  expect(joined(points, areas, relation("sfWithin"))).toEqual(["1 2"]);
  const [emitted, failed] = [[], []];
  relateJoin(
    areas,
    points,
    (...pair) => emitted.push(pair.slice(0, 2)),
    (...failure) => failed.push(failure),
  );
  expect([emitted, failed]).toEqual([[[2, 1]], [[0, 1, expect.stringContaining("closed")]]]);
  expect([areas.set.geometry(1), areas.set.geometry(2).wkb.length]).toEqual([undefined, good.wkb.length]);
});

test("a side without rows joins to nothing", () => {
  expect(joined(sideOf([]), sideOf(["POINT(1 1)"]), relation("sfDisjoint"))).toEqual([]);
  expect(joined(sideOf(["POINT(1 1)"]), sideOf([undefined]), relation("sfIntersects"))).toEqual([]);
});

test("only tests that need contact are indexable", () => {
  expect(RELATIONS.filter((name) => !isIndexable(relation(name)))).toEqual(["sfDisjoint", "ehDisjoint", "rcc8dc"]);
  const patterns = ["T********", "****0****", "**T******", "FF*FF****", "T*", "*********"];
  expect(patterns.filter((pattern) => isIndexable({ kind: "pattern", pattern }))).toEqual(["T********", "****0****"]);
});

test("stSPARQL's names are the Simple Features relations, and a malformed pattern is named", () => {
  expect(relationOfFunction(`${STRDF.namespace}within`)).toBe("sfWithin");
  expect(RELATION_FUNCTIONS.size).toBe(24 + 8 + 2);
  expect(() => scalar("relate", wkt("POINT(1 1)"), wkt("POINT(1 1)"), "TX*******")).toThrow('"TX*******"');
});
