import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Store } from "../../../index.ts";
import { seeded } from "../../geometry/kernel/seeded.ts";
import { removeTestStores } from "../test-store.ts";
import {
  feature,
  geoStore,
  having,
  indexStages,
  inOrder,
  literal,
  scatteredShapes,
  sorted,
  UNINDEXED,
} from "./places.ts";

const random = seeded(4);
const features = (type, texts) => texts.map((text, at) => feature(`${type}${at}`, type, text)).join("");
const ODD = ["abc", "POINT EMPTY", "POINT(11 95)", "POLYGON((10 40,11 41,11 40,10 41,10 40))", "POINT(371 41)"];
const PROJECTED = "<http://www.opengis.net/def/crs/EPSG/0/32632>";
const SITES = scatteredShapes(random, 40, "point");

let store: Store;
beforeAll(async () => {
  const data = [
    features("A", [...scatteredShapes(random, 30), ...ODD]),
    features("B", [...scatteredShapes(random, 12, "polygon"), ...ODD.slice(0, 2)]),
    features("Site", SITES),
    features("Plot", [`${PROJECTED} POINT(668000 4540000)`, `${PROJECTED} LINESTRING(600000 4440000,800000 4700000)`]),
    ...SITES.map((_, at) => `:Site${at} :rank ${at} ; :radius ${at * 700} ; :zone ${at % 3} ; :tag "x", "y" .`),
  ];
  store = await geoStore(data.join("\n"), { partitionBytes: 12_000, minTableRows: 1 });
});
afterAll(removeTestStores);

const BOX = literal("POLYGON((10.5 40.5,12 40.5,12 42,10.5 42,10.5 40.5))");
const HERE = literal("POINT(11 41)");
const [A, B, S] = [having("a", "A"), having("b", "B"), having("s", "Site")];
const TO_HERE = `geof:distance(?wa, ${HERE}, uom:metre)`;

async function expectIndexed(query, stage, answer = sorted) {
  const expected = await answer(store, query, UNINDEXED);
  expect(expected.length).toBeGreaterThan(0);
  expect(await answer(store, query)).toEqual(expected);
  expect((await indexStages(store, query)).join("\n")).toContain(`Index ${stage}`);
}

describe("the index gives the unindexed answer", () => {
  test.each(
    [
      `${A} FILTER(geof:sfWithin(?wa, ${BOX}))`,
      `${A} FILTER(geof:relate(${BOX}, ?wa, "t********"))`,
      `${A} FILTER(!geof:sfDisjoint(?wa, ${BOX}))`,
      `${A} FILTER(geof:ehDisjoint(?wa, ${BOX}) = false)`,
      `${A} FILTER(geof:sfIntersects(?wa, geof:buffer(${HERE}, 50000, uom:metre)))`,
      `${A} FILTER(strdf:mbbIntersects(?wa, ${BOX}))`,
      `${having("a", "Plot")} FILTER(strdf:mbbWithin(?wa, ${BOX}))`,
      `${A} FILTER(geof:sfTouches(?wa, ${BOX}) || geof:sfContains(${BOX}, ?wa) || ${TO_HERE} < 9e4)`,
      `${A} FILTER(${TO_HERE} < 60000)`,
      `${A} FILTER(geof:distance(?wa, ${HERE}) < 60000 && geof:sfWithin(?wa, ${BOX}, uom:metre))`,
      `${A} FILTER(60000 >= geof:metricDistance(${HERE}, ?wa))`,
      `${A} FILTER(!(${TO_HERE} > 60000))`,
      `${A} FILTER(${TO_HERE} = 0)`,
      `${A} FILTER(geof:distance(?wa, ${HERE}, uom:degree) * 4 <= 2)`,
      `${A} FILTER(round(${TO_HERE} / 1000) <= 56)`,
      `${A} FILTER(${TO_HERE} < xsd:double("6e4"))`,
      `${A} FILTER(${TO_HERE} < 60 * 1000)`,
      `${A} BIND(${TO_HERE} AS ?m) BIND(?m / 1000 AS ?km) FILTER(?km < 60)`,
      `{ SELECT ?a (${TO_HERE} AS ?d) { ${A} } } FILTER(?d < 60000)`,
      `VALUES (?p ?r ?u) { (${HERE} 60 uom:kilometre) } ${A} FILTER(geof:distance(?wa, ?p, ?u) < ?r)`,
      `BIND(${HERE} AS ?p) BIND(30 + 30 AS ?r) ${A} FILTER(geof:metricDistance(?wa, ?p) < ?r * 1000)`,
      `?a geo:sfWithin ${BOX}`,
      "?a geo:sfIntersects :B1",
    ].map((where) => [where]),
  )("as a selection: %s", (where) => expectIndexed(`SELECT ?a { ${where} }`, /\?p|:B1/.test(where) ? "" : "selection"));

  test.each([
    `${A} ${B} FILTER(geof:sfIntersects(?wa, ?wb))`,
    `${A} ${B} FILTER(geof:sfEquals(?wa, ?wb) || geof:sfWithin(?wb, ?wa) || geof:sfCrosses(?wa, ?wb))`,
    `${A} ${B} FILTER(strdf:mbbContains(?wb, ?wa))`,
    `${A} ${B} FILTER(geof:metricDistance(?wa, ?wb) / 1000 < 20)`,
    `${having("a", "Site")} ?a :radius ?r . ${B} FILTER(geof:metricDistance(?wa, ?wb) < ?r)`,
    `${A} ${B} BIND(geof:centroid(?wb) AS ?c) FILTER(geof:sfIntersects(?wa, geof:metricBuffer(?c, 9000)))`,
    `${A} OPTIONAL { ${B} FILTER(geof:sfWithin(?wa, ?wb)) }`,
    `${A} FILTER EXISTS { ${B} FILTER(geof:sfIntersects(?wa, ?wb)) }`,
    `VALUES ?r { 9000 } ${A} FILTER NOT EXISTS { ${B} FILTER(geof:metricDistance(?wa, ?wb) < ?r) }`,
    `${A} { SELECT ?b ?wb { ${B} } ORDER BY ?b LIMIT 8 } FILTER(geof:sfIntersects(?wa, ?wb))`,
    `{ SELECT ?b (COUNT(*) AS ?a) { ${S} ${B} FILTER(geof:sfIntersects(?ws, ?wb)) } GROUP BY ?b }`,
    "?a a :A ; geo:sfIntersects ?b . ?b a :B",
    "?a a :A ; geo:sfWithin|geo:sfTouches ?b . ?b a :B",
    "?a a :A OPTIONAL { ?a geo:sfIntersects ?b . ?b a :B }",
    "?a a :A FILTER NOT EXISTS { ?b a :B ; geo:sfIntersects ?a }",
  ])("as a join: %s", (where) => expectIndexed(`SELECT ?a ?b { ${where} }`, "join"));

  test.each([
    `${A} FILTER(geof:sfDisjoint(?wa, ${BOX}))`,
    `${A} ${B} FILTER(geof:ehDisjoint(?wa, ?wb))`,
    `${A} ${B} FILTER(geof:rcc8dc(?wa, ?wb))`,
    `${A} ${B} FILTER(!geof:sfIntersects(?wa, ?wb))`,
    `${A} ${B} FILTER(!geof:sfEquals(?wa, ?wb))`,
    `${A} ${having("b", "Plot")} FILTER(geof:sfDisjoint(?wb, ?wa))`,
    "?a a :A ; geo:sfDisjoint ?b . ?b a :B",
  ])("as an anti-join: %s", (where) => expectIndexed(`SELECT ?a ?b { ${where} }`, "anti-join"));

  const FROM_HERE = `geof:metricDistance(?ws, ${HERE})`;
  test.each([
    `SELECT ?s { ${S} } ORDER BY ${FROM_HERE} ?s LIMIT 3`,
    `SELECT ?s (${FROM_HERE} / 1000 AS ?km) { ${S} } ORDER BY ?km DESC(?s) LIMIT 4 OFFSET 2`,
    `SELECT ?a ?d { ${A} BIND(${TO_HERE} AS ?d) } ORDER BY ?d ?a LIMIT 6`,
    `SELECT ?a { ${A} } ORDER BY geof:distance(${HERE}, ?wa, uom:degree) ?a LIMIT 6`,
    `SELECT ?s { ${S} OPTIONAL { ?s :rank ?n } BIND(${FROM_HERE} AS ?d) FILTER(?d > 1.3e5 && ?n > 9) } ORDER BY ?d ?s LIMIT 2`,
    `SELECT DISTINCT ?s { ${S} ?s :tag ?t . :Site7 geo:hasGeometry/geo:asWKT ?w FILTER(?s != :Site7) }
      ORDER BY geof:metricDistance(?w, ?ws) ?s LIMIT 9`,
    `SELECT ?s ?b { ${S} ${having("b", "Plot")} } ORDER BY geof:metricDistance(?ws, ?wb) ?s ?b LIMIT 5`,
    `SELECT ?s { ${S} } ORDER BY ${FROM_HERE} ?s LIMIT 100`,
    `SELECT ?s ?n { ${S} BIND(${FROM_HERE} AS ?m) BIND(?m / 1000 AS ?km) ?s :rank ?n FILTER(?n > 9) } ORDER BY ?km ?s LIMIT 3`,
  ])("as a nearest-neighbour search: %s", (query) => expectIndexed(query, "nearest-neighbour search", inOrder));

  test.each([
    `${A} ${S} FILTER(periplus:nearest(?wa, ?ws, 2))`,
    `${A} ${S} ?s :tag ?t FILTER(periplus:nearest(?wa, ?ws, 3, uom:degree))`,
    `${S} FILTER(periplus:nearest(${HERE}, ?ws, 3))`,
    `${A} ${S} BIND(geof:metricDistance(?wa, ?ws) AS ?km) ?s :zone 1 FILTER(periplus:nearest(?wa, ?ws, 1))`,
    `${having("a", "Site")} ${S} BIND(geof:metricDistance(?wa, ?ws) AS ?d) FILTER(?d > 9e4 && periplus:nearest(?wa, ?ws, 1))`,
    `${A} OPTIONAL { ${S} FILTER(periplus:nearest(geof:centroid(?wa), geof:centroid(?ws), 1)) }`,
  ])("as a nearest-neighbour join: %s", (where) =>
    expectIndexed(`SELECT ?a ?s { ${where} }`, "nearest-neighbour join"),
  );
});

test("an origin without a distance leaves the order to the further keys", async () => {
  const query = `SELECT ?s { ${S} } ORDER BY geof:metricDistance(?ws, ${literal("POINT(0 95)")}) ?s LIMIT 2`;
  expect(await inOrder(store, query)).toEqual([":Site0", ":Site1"]);
});

describe("periplus:nearest", () => {
  test("keeps the targets with fewer than k nearer ones, of those that the group allows", async () => {
    const pairs = `${having("a", "Site")} ${S} ?a :zone ?z . ?s :zone ?z FILTER(?a != ?s)`;
    const measured = await inOrder(store, `SELECT ?a ?s (geof:metricDistance(?wa, ?ws) AS ?d) { ${pairs} }`);
    const rows = measured.map((line) => line.split(" ")).map(([a, s, d]) => ({ a, s, d: Number(d.split('"')[1]) }));
    const nearest = rows.filter((row) => rows.filter(({ a, d }) => a === row.a && d < row.d).length < 2);
    const found = await sorted(store, `SELECT ?a ?s { ${pairs} FILTER(periplus:nearest(?wa, ?ws, 2)) }`);
    expect(found).toEqual(nearest.map(({ a, s }) => `${a} ${s}`).sort());
  });

  test.each([
    ["FILTER(!periplus:nearest(?wa, ?ws, 1))", "must be a FILTER by itself"],
    ["BIND(periplus:nearest(?wa, ?ws, 1) AS ?n)", "must be a FILTER by itself"],
    ["FILTER(periplus:nearest(?wa, ?ws, 0))", "whole number above 0"],
    ["FILTER(periplus:nearest(?wa, ?ws, 1, uom:hectare))", "must be a unit"],
    ["FILTER(periplus:nearest(?wa, ?ws, 1) && periplus:nearest(?ws, ?wa, 1))", "only once in a group"],
    ["FILTER EXISTS { FILTER(periplus:nearest(?wa, ?ws, 1)) }", "inside EXISTS"],
  ])("refuses %s", (clause, reason) =>
    expect(sorted(store, `SELECT * { ${A} ${S} ${clause} }`)).rejects.toThrow(reason),
  );
});
