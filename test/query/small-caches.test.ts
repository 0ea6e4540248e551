// Spatial joins on a store whose geometries the workers cannot keep open.
import { afterAll, expect, test } from "vitest";
import { GEO, GEOF } from "../../rdf/index.ts";
import { linesOf, PREFIXES, removeTestStores, storeWith } from "./test-store.ts";

afterAll(removeTestStores);

const prefixes = { ...PREFIXES, geo: GEO.namespace, geof: GEOF.namespace };
const options = { prefixes, thresholds: { largeTable: 0, fewSolutions: 10 } };
const SIDE = 120;
const feature = (name, type, wkt) =>
  `:${name} a :${type} ; <${GEO.hasGeometry}> [ <${GEO.asWKT}> "${wkt}"^^<${GEO.wktLiteral}> ] .`;

const cells = Array.from({ length: SIDE ** 2 }, (_, n) => ({ n, x: n % SIDE, y: Math.floor(n / SIDE) }));
const points = cells.map((cell) => ({ ...cell, type: cell.n % 97 === 0 ? "Rare" : "Common" }));
const areas = cells.filter(({ n }) => n % 211 === 0);
const at = (x, y) => `${x / 10} ${y / 10}`;
const square = ({ x, y }) =>
  `POLYGON((${at(x - 4, y - 4)},${at(x + 4, y - 4)},${at(x + 4, y + 4)},${at(x - 4, y + 4)},${at(x - 4, y - 4)}))`;

const store = await storeWith(
  [
    ...points.map(({ n, x, y, type }) => feature(`p${n}`, type, `POINT(${at(x, y)})`)),
    ...areas.map((area) => feature(`a${area.n}`, "Area", square(area))),
    feature("empty", "Area", "POLYGON EMPTY"),
  ].join("\n"),
  { memory: 2 ** 20, workers: 2, partitionBytes: 300_000 },
);

const covers = (area, point) => Math.abs(area.x - point.x) <= 4 && Math.abs(area.y - point.y) <= 4;

test.each([
  ["Common", "sfIntersects", true],
  ["Rare", "sfIntersects", true],
  ["Rare", "sfDisjoint", false],
])("%s points and areas that are %s are found on every run", async (type, relation, meeting) => {
  const query = `SELECT ?p ?a { ?p a :${type} ; geo:hasGeometry/geo:asWKT ?w . ?a a :Area ; geo:hasGeometry/geo:asWKT ?v
    FILTER(geof:${relation}(?w, ?v)) }`;
  const expected = points
    .filter((point) => point.type === type)
    .flatMap((point) => [
      ...areas.filter((area) => covers(area, point) === meeting).map((area) => `:p${point.n} :a${area.n}`),
      ...(meeting ? [] : [`:p${point.n} :empty`]),
    ]);
  expect((await store.explain(query, options)).text).toMatch(/of \d{2,} pairs of partitions/);
  for (let run = 0; run < 3; run++) expect((await linesOf(store, query, options)).sort()).toEqual(expected.sort());
});
