// Each case stands for a kind of fault that users have met in other stores. The values are PostGIS's.
import { afterAll, beforeAll, expect, test } from "vitest";
import type { Store } from "../../../index.ts";
import { openTestStore, removeTestStores } from "../test-store.ts";
import { feature, geoStore, having, indexStages, literal, prefixes, sorted, UNINDEXED } from "./places.ts";

const EPSG = "http://www.opengis.net/def/crs/EPSG/0/";
const CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";
const SQUARE = literal("POLYGON((10 50,11 50,11 51,10 51,10 50))");
const CELLS = 60;

let store: Store;
beforeAll(async () => {
  const cells = Array.from({ length: CELLS ** 2 }, (_, at) => {
    const [x, y] = [at % CELLS, Math.floor(at / CELLS)];
    return feature(
      `c${x}-${y}`,
      "Cell",
      `POLYGON((${x} ${y},${x + 1} ${y},${x + 1} ${y + 1},${x} ${y + 1},${x} ${y}))`,
    );
  });
  const others = [
    feature("bow", "Cell", "POLYGON((0 0,2 2,2 0,0 2,0 0))"),
    feature("west", "Isle", "POINT(-179.99 -16.5)"),
  ];
  store = await geoStore([...cells, ...others].join(""), { partitionBytes: 250_000 });
});
afterAll(removeTestStores);

const resultOf = async (expression) =>
  (await store.select(`SELECT (${expression} AS ?v) {}`, { prefixes }))[0].v?.value;
const numberOf = async (expression) => Number(await resultOf(expression));

test.each([
  ["POINT(-0.1276 51.5072)", "POINT(2.3522 48.8566)"],
  [`<${CRS84}> POINT(-0.1276 51.5072)`, `<${CRS84}> POINT(2.3522 48.8566)`],
  [`<${EPSG}4326> POINT(51.5072 -0.1276)`, `<${EPSG}4326> POINT(48.8566 2.3522)`],
])("London is 343,896.9 m from Paris as %s", async (london, paris) => {
  expect(await numberOf(`geof:metricDistance(${literal(london)}, ${literal(paris)})`)).toBeCloseTo(343_896.9, 1);
});

test("a distance goes to the nearest edge, and an area is geodesic", async () => {
  expect((await numberOf(`geof:metricDistance(${literal("POINT(12 50.5)")}, ${SQUARE})`)) / 70_947).toBeCloseTo(1, 3);
  expect((await numberOf(`geof:metricArea(${SQUARE})`)) / 7892.06e6).toBeCloseTo(1, 3);
});

test("a distance and an indexed search cross the antimeridian", async () => {
  const east = literal("POINT(179.99 -16.5)");
  expect(await numberOf(`geof:metricDistance(${east}, ${literal("POINT(-179.99 -16.5)")})`)).toBeCloseTo(2135.3, 1);
  const search = `SELECT ?f { ?f geo:hasGeometry/geo:asWKT ?w FILTER(geof:metricDistance(?w, ${east}) < 3000) }`;
  expect(await sorted(store, search)).toEqual([":west"]);
  expect(await indexStages(store, search)).toHaveLength(1);
});

test("a buffer of one metre is an ordinary polygon two metres across", async () => {
  const buffer = `geof:buffer(${literal("POINT(23.7 38)")}, 1, uom:metre)`;
  expect(await resultOf(`geof:geometryType(${buffer})`)).toBe(`${prefixes.sf}Polygon`);
  expect(await numberOf(`geof:metricPerimeter(geof:envelope(${buffer}))`)).toBeCloseTo(8, 1);
});

test("a point in the Greek grid is transformed to CRS84", async () => {
  const point = await resultOf(`geof:transform(${literal(`<${EPSG}2100> POINT(476000 4205000)`)}, <${CRS84}>)`);
  expect(/\((\S+) (\S+)\)/.exec(point).slice(1).map(Number)).toEqual([
    expect.closeTo(23.72837, 5),
    expect.closeTo(37.99494, 5),
  ]);
});

test.each([
  ["POLYGON((0 0,1 0,1 1,0 0))", "MULTIPOLYGON(((0 0,1 0,1 1,0 0)))"],
  ...["POINT(1 2)", "point(1 2)", "POINT (1e0 2.)", "POINT Z (1 2 3)", "POINT(1 2 3)", "\\n\\n POINT(1 2)"].map(
    (text) => [text, "POINT(1 2)"],
  ),
  ["MULTIPOINT(1 2,3 4)", "MULTIPOINT((1 2),(3 4))"],
])("%s equals %s", async (a, b) => expect(await resultOf(`geof:sfEquals(${literal(a)}, ${literal(b)})`)).toBe("true"));

test.each(["", "null", "{ }", '{"geometry": null}'])("the GeoJSON literal '%s' is an empty geometry", async (text) => {
  expect(await resultOf(`geof:isEmpty('${text}'^^geo:geoJSONLiteral)`)).toBe("true");
});

test("Z and M survive an axis swap", async () => {
  const swapped = await resultOf(`geof:transform(${literal(`<${EPSG}4326> POINT ZM (1 2 3 4)`)}, <${CRS84}>)`);
  expect(swapped).toMatch(/POINT ZM ?\(2 1 3 4\)$/);
});

test("unusable literals load, are counted, come back unchanged, and cost only their own rows", async () => {
  const texts = ["<http://www.opengis.net/def/crs/IAU/2015/49900> POINT(1 2)", "POINT(0 95)", "POINT(1 0)", "abc"];
  const odd = await openTestStore();
  const data = texts.map(
    (text, at) => `<urn:g${at}> <${prefixes.geo}asWKT> "${text}"^^<${prefixes.geo}wktLiteral> .\n`,
  );
  const report = await odd.load({ data: data.join(""), format: "nt" });
  expect(report.geometries).toMatchObject({ unusable: 2, impossibleLatitudes: 1 });
  const query = `SELECT * { ?g geo:asWKT ?w BIND(geof:metricDistance(?w, ${literal("POINT(0 0)")}) AS ?d) } ORDER BY ?g`;
  const rows = await odd.select(query, { prefixes });
  expect(rows.map(({ w, d }) => [w.value, d !== undefined])).toEqual(
    texts.map((text) => [text, text === "POINT(1 0)"]),
  );
});

test("a self-intersecting ring among good polygons does not stop a join", async () => {
  const query = `SELECT (COUNT(*) AS ?n) { ${having("a", "Cell")} ${having("b", "Cell")} FILTER(geof:sfEquals(?wa, ?wb)) }`;
  expect(await sorted(store, query)).toEqual([`"${CELLS ** 2 + 1}"^^xsd:integer`]);
});

test("a FILTER and a property give one answer, and both use the index", async () => {
  const forms = [
    `${having("a", "Cell")} :c9-9 geo:hasGeometry/geo:asWKT ?w FILTER(geof:sfTouches(?wa, ?w))`,
    "?a a :Cell ; geo:sfTouches :c9-9",
  ];
  const around = ["10-10", "10-8", "10-9", "8-10", "8-8", "8-9", "9-10", "9-8"].map((cell) => `:c${cell}`);
  for (const query of forms.map((form) => `SELECT ?a { ${form} }`)) {
    expect([await sorted(store, query), await sorted(store, query, UNINDEXED)]).toEqual([around, around]);
    expect(await indexStages(store, query)).toHaveLength(1);
  }
});

test("a spatial query sees an insert and a delete at once", async () => {
  const [buoy, query] = [
    feature("buoy", "Buoy", "POINT(-50 -50)"),
    `SELECT ?a { ?a geo:sfEquals ${literal("POINT(-50 -50)")} }`,
  ];
  await store.update(`INSERT DATA { ${buoy} }`, { prefixes });
  expect(await sorted(store, query)).toEqual([":buoy", ":buoy-g"]);
  await store.update(`DELETE DATA { ${buoy} }`, { prefixes });
  expect(await sorted(store, query)).toEqual([]);
});

test("a point-in-polygon lookup with LIMIT probes the index and handles no other row", async () => {
  const query = `SELECT ?a { ${having("a", "Cell")} FILTER(geof:sfContains(?wa, ${literal("POINT(30.5 40.5)")})) } LIMIT 5`;
  expect(await sorted(store, query)).toEqual([":c30-40"]);
  const { stages, text } = await store.explain(query, { prefixes });
  expect(stages.filter(({ title, rows }) => !title.startsWith("Index of") && rows > 1)).toEqual([]);
  expect(text).toMatch(/Probes R-trees in [12] of/);
});
