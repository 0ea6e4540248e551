import "jsts/org/locationtech/jts/monkey.js";
import WKTReader from "jsts/org/locationtech/jts/io/WKTReader.js";
import { afterAll, describe, expect, test } from "vitest";
import { seeded } from "../../geometry/kernel/seeded.ts";
import { removeTestStores } from "../test-store.ts";
import { feature, geoStore, having, inOrder, literal, prefixes, scatteredShapes, sorted } from "./places.ts";

const reader = new WKTReader();
const SETTINGS = [{}, { planner: false }, { linkingTables: false }, { thematicFirst: false }, { spatialIndex: false }];
const WINDOW = "POLYGON((10.5 40.5,12 40.25,12.5 42,10.5 42,10.5 40.5))";
const LIMIT = 0.3;

const RELATIONS = {
  sfIntersects: (a, b) => a.intersects(b),
  sfWithin: (a, b) => a.within(b),
  sfTouches: (a, b) => a.touches(b),
  sfOverlaps: (a, b) => a.overlaps(b),
  sfCrosses: (a, b) => a.crosses(b),
  sfDisjoint: (a, b) => a.disjoint(b),
};

afterAll(removeTestStores);

function validFeatures(random, type, first, count) {
  return scatteredShapes(random, count)
    .map((text, at) => ({ name: `${type}${first + at}`, type, text, shape: reader.read(text) }))
    .filter(({ shape }) => shape.isValid() && shape.isSimple());
}

const asTurtle = (features) => features.map(({ name, type, text }) => feature(name, type, text)).join("");

/** Each setting meets each form of question, and the relations take turns. */
async function expectBruteForceAnswers(store, features, turn) {
  const [as, bs] = ["A", "B"].map((wanted) => features.filter(({ type }) => type === wanted));
  const pairs = (holds) =>
    as.flatMap((a) => bs.filter((b) => holds(a.shape, b.shape)).map((b) => `:${a.name} :${b.name}`)).sort();
  const both = `${having("a", "A")} ${having("b", "B")}`;
  for (const [at, optimisations] of SETTINGS.entries()) {
    const [name, holds] = Object.entries(RELATIONS)[(at + turn) % 6];
    const answer = (query) => sorted(store, query, { optimisations });
    expect(await answer(`SELECT ?a ?b { ${both} FILTER(geof:${name}(?wa, ?wb)) }`), name).toEqual(pairs(holds));
    expect(await answer(`SELECT ?a ?b { ?a a :A ; geo:${name} ?b . ?b a :B }`), name).toEqual(pairs(holds));
    expect(
      await answer(`SELECT ?a { ${having("a", "A")} FILTER(geof:${name}(?wa, ${literal(WINDOW)})) }`),
      name,
    ).toEqual(as.flatMap((a) => (holds(a.shape, reader.read(WINDOW)) ? `:${a.name}` : [])).sort());
    expect(await answer(`SELECT ?a ?b { ${both} FILTER(geof:distance(?wa, ?wb, uom:degree) < ${LIMIT}) }`)).toEqual(
      pairs((a, b) => a.distance(b) < LIMIT),
    );
    const origin = `POINT(${9.013 + at} 41.007)`;
    const nearest = `SELECT ?d { ${having("a", "A")} BIND(geof:distance(?wa, ${literal(origin)}, uom:degree) AS ?d) } ORDER BY ?d LIMIT 5`;
    const distances = as.map(({ shape }) => shape.distance(reader.read(origin))).sort((a, b) => a - b);
    expect((await inOrder(store, nearest, { optimisations })).map((line) => Number(line.split('"')[1]))).toEqual(
      distances.slice(0, 5).map((distance) => expect.closeTo(distance, 9)),
    );
  }
}

describe("selections, joins and searches equal brute force with jsts", () => {
  const random = seeded(1);
  const loaded = [...validFeatures(random, "A", 0, 160), ...validFeatures(random, "B", 0, 60)];
  const load = () => geoStore(asTurtle(loaded), { partitionBytes: 8000, minTableRows: 1 });

  test("across the borders of partitions", async () => {
    const store = await load();
    const { text } = await store.explain("ASK { ?a a :A ; geo:sfTouches ?b }", { prefixes });
    expect(Number(/of (\d+) pairs of partitions/.exec(text)[1])).toBeGreaterThan(4);
    await expectBruteForceAnswers(store, loaded, 0);
  });

  test("after inserts and deletes", async () => {
    const store = await load();
    const added = [...validFeatures(random, "A", 1000, 20), ...validFeatures(random, "B", 1000, 10)];
    const [unlinked, emptied] = [0, 1].map((rest) => [...loaded, ...added].filter((_, at) => at % 7 === rest));
    const deletions = [
      ...unlinked.map(({ name }) => `:${name} geo:hasGeometry :${name}-g .`),
      ...emptied.map(({ name, text }) => `:${name}-g geo:asWKT ${literal(text)} .`),
    ];
    await store.update(`INSERT DATA { ${asTurtle(added)} } ; DELETE DATA { ${deletions.join("\n")} }`, { prefixes });
    const left = [...loaded, ...added].filter((one) => !unlinked.includes(one) && !emptied.includes(one));
    await expectBruteForceAnswers(store, left, 3);
  });
});

test("a distance join finds its pairs over the antimeridian, round a pole and under a bowing edge", async () => {
  const pairs = [
    ["POINT(179.99 -16.5)", "POINT(-179.99 -16.5)"],
    ["POINT(350 10)", "POINT(-10.01 10)"],
    ["POINT(0 89.99)", "POINT(180 89.99)"],
    ["POINT(90 -89.99)", "POINT(-100 -89.99)"],
    ["POINT(60 67.79)", "LINESTRING(15 60,105 60)"],
    ["POINT(180 30.01)", "LINESTRING(179 30,-179 30)"],
  ];
  // Separate commits put the geometries into partitions with small boxes.
  const store = await geoStore(pairs.map(([a], at) => feature(`a${at}`, "A", a)).join(""));
  for (const [at, [, b]] of pairs.entries())
    await store.update(`INSERT DATA { ${feature(`b${at}`, "B", b)} }`, { prefixes });
  const both = `${having("a", "A")} ${having("b", "B")}`;
  for (const filter of ["geof:metricDistance(?wa, ?wb) < 3000", "periplus:nearest(?wa, ?wb, 1)"]) {
    expect(await sorted(store, `SELECT ?a ?b { ${both} FILTER(${filter}) }`)).toEqual(
      pairs.map((_, at) => `:a${at} :b${at}`),
    );
  }
  const window = `geof:metricDistance(?wa, ${literal("POINT(-10.01 10)")}) < 3000`;
  expect(await sorted(store, `SELECT ?a { ${having("a", "A")} FILTER(${window}) }`)).toEqual([":a1"]);
});
