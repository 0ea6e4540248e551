import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Store } from "../../index.ts";
import { randomWkt } from "../geometry/calls.ts";
import { seeded } from "../geometry/kernel/seeded.ts";
import { geoStore, literal, prefixes, scatteredShapes } from "../query/geosparql/places.ts";
import { openTestStore, removeTestStore, removeTestStores } from "../query/test-store.ts";
import { startPostgis } from "./postgis.ts";
import { sharedPath } from "./shared-folder.ts";

const FUNCTIONS = ["Equals", "Disjoint", "Intersects", "Touches", "Within", "Contains", "Overlaps", "Crosses"];
const EGENHOFER = {
  ehEquals: "T*F**FFF*",
  ehDisjoint: "FF*FF****",
  ehOverlap: "T*T***T**",
  ehCovers: "T*TFT*FF*",
  ehCoveredBy: "TFF*TFT**",
  ehInside: "TFF*FFT**",
  ehContains: "T*TFF*FF*",
};
const RCC8 = {
  rcc8eq: "TFFFTFFFT",
  rcc8dc: "FFTFFTTTT",
  rcc8ec: "FFTFTTTTT",
  rcc8po: "TTTTTTTTT",
  rcc8tppi: "TTTFTTFFT",
  rcc8tpp: "TFFTTFTTT",
  rcc8ntpp: "TFFTFFTTT",
  rcc8ntppi: "TTTFFTFFT",
};
const RELATIONS = [
  ...FUNCTIONS.map((name) => [`sf${name}`, `ST_${name}(a, b)`]),
  ["ehMeet", "ST_Touches(a, b)"],
  ...Object.entries(EGENHOFER).map(([name, pattern]) => [name, `ST_RelateMatch(matrix, '${pattern}')`]),
  ...Object.entries(RCC8).map(([name, pattern]) => [
    name,
    `ST_Dimension(a) + ST_Dimension(b) = 4 AND ST_RelateMatch(matrix, '${pattern}')`,
  ]),
];

/** What holds where boxes do not meet, which PostGIS would be slow to work out from a matrix. */
const APART = { sfDisjoint: true, ehDisjoint: true, rcc8dc: "ST_Dimension(a) + ST_Dimension(b) = 4" };

let postgis: Awaited<ReturnType<typeof startPostgis>>;
beforeAll(async () => {
  postgis = await startPostgis({ jit: "off" });
});
afterAll(() => Promise.all([postgis?.stop(), removeTestStores()]));

async function shapesOfFile(name, every) {
  const store = await openTestStore();
  await store.load(sharedPath("data", "natural-earth", name));
  const rows = await store.select("SELECT (strdf:asText(?w) AS ?t) { ?g geo:asWKT ?w } ORDER BY ?g", { prefixes });
  await removeTestStore(store);
  return rows.flatMap(({ t }, at) => (t && at % every === 0 ? t.value : []));
}

async function naturalEarth() {
  const countries = await shapesOfFile("ne_110m_admin_0_countries.shp", 2);
  const others = [
    ["ne_10m_ports.shp", 20],
    ["ne_50m_lakes.shp", 12],
    ["ne_50m_rivers_lake_centerlines.shp", 12],
  ];
  const shapes = [...countries];
  for (const [name, every] of others) shapes.push(...(await shapesOfFile(name, every)));
  // The two systems draw an edge along the border of the map differently.
  return shapes.filter((text) => !/ -(8[5-9]|90)\b/.test(text));
}

function seededShapes() {
  const random = seeded(7);
  const free = Array.from({ length: 50 }, () => randomWkt(random, [10 + 3 * random(), 40 + 3 * random()], random()));
  return [...scatteredShapes(random, 130, "plain", 1.5), ...free];
}

describe.each([
  ["Natural Earth", naturalEarth, 200_000],
  ["seeded geometries", seededShapes, 30_000],
])("on %s", (_, shapesOf, metres) => {
  let store: Store;
  const theirs = async (sql) => (await postgis.client.query(sql)).rows;
  const ours = (sparql) => store.select(sparql, { prefixes });
  const PAIRS = "?a :id ?m ; geo:asWKT ?wa . ?b :id ?n ; geo:asWKT ?wb";

  beforeAll(async () => {
    await postgis.client.query("DROP TABLE IF EXISTS shapes, pairs");
    // PostGIS gives up on invalid polygons, and its GEOS misses nodes where a line crosses itself.
    await postgis.client.query(
      `CREATE TABLE shapes AS SELECT id::int, text, text::geometry AS shape FROM unnest($1::text[]) WITH ORDINALITY AS t(text, id)
       WHERE ST_IsValid(text::geometry) AND ST_IsSimple(text::geometry)`,
      [await shapesOf()],
    );
    const columns = RELATIONS.map(
      ([name, sql]) => `CASE WHEN a && b THEN ${sql} ELSE ${APART[name] ?? false} END AS "${name}"`,
    );
    await postgis.client.query(`CREATE TABLE pairs AS SELECT x.id AS m, y.id AS n, ${columns} FROM shapes x, shapes y,
      LATERAL (SELECT x.shape AS a, y.shape AS b, CASE WHEN x.shape && y.shape THEN ST_Relate(x.shape, y.shape) END AS matrix OFFSET 0) pair`);
    const rows = await theirs("SELECT id, text FROM shapes");
    store = await geoStore(rows.map(({ id, text }) => `:g${id} :id ${id} ; geo:asWKT ${literal(text)} .`).join("\n"));
  });

  test.each(RELATIONS)("%s holds for the same pairs", async (name) => {
    const expected = (await theirs(`SELECT m, n FROM pairs WHERE "${name}"`)).map(({ m, n }) => `${m} ${n}`);
    const found = await ours(`SELECT ?m ?n { ${PAIRS} FILTER(geof:${name}(?wa, ?wb)) }`);
    expect(found.map(({ m, n }) => `${m.value} ${n.value}`).sort()).toEqual(expected.sort());
  });

  const differ = (value, expected) => !(Math.abs(value - expected) <= 1e-3 * expected + 1e-6);

  test.each([
    ["metricArea", "ST_Area(shape::geography)"],
    ["metricLength", "ST_Length(shape::geography) + ST_Perimeter(shape::geography)"],
  ])("%s is within 0.1%%", async (name, sql) => {
    const expected = await theirs(`SELECT ${sql} AS value FROM shapes ORDER BY id`);
    const found = await ours(`SELECT (geof:${name}(?w) AS ?v) ?w { ?g :id ?m ; geo:asWKT ?w } ORDER BY ?m`);
    expect(found).toHaveLength(expected.length);
    expect(found.filter(({ v }, at) => differ(Number(v.value), expected[at].value)).map(({ w }) => w.value)).toEqual(
      [],
    );
  });

  test("a distance join finds the same pairs, at distances within 0.1%", async () => {
    // What intersects in the plane is at no distance here, even where its great circles miss.
    const expected = await theirs(`SELECT x.id || ' ' || y.id AS pair,
        CASE WHEN ST_Intersects(x.shape, y.shape) THEN 0 ELSE ST_Distance(x.shape::geography, y.shape::geography) END AS value
      FROM shapes x JOIN shapes y ON x.id < y.id AND ST_DWithin(x.shape::geography, y.shape::geography, ${metres * 1.01})`);
    const found = await ours(
      `SELECT * { { SELECT ?m ?n (geof:metricDistance(?wa, ?wb) AS ?d) { ${PAIRS} } } FILTER(?d < ${metres} && ?m < ?n) }`,
    );
    const distances = new Map(found.map(({ m, n, d }) => [`${m.value} ${n.value}`, Number(d.value)]));
    const isWrong = ({ pair, value }) =>
      distances.has(pair) ? differ(distances.get(pair), value) : value < metres * 0.999;
    expect(expected.filter(isWrong).map((row) => ({ ...row, ours: distances.get(row.pair) }))).toEqual([]);
    expect(expected.filter(({ pair }) => distances.has(pair))).toHaveLength(distances.size);
  });
});
