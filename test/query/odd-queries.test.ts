import { afterAll, expect, test } from "vitest";
import { WELL_KNOWN_PREFIXES } from "../../rdf/index.ts";
import { linesOf, PREFIXES, removeTestStores, storeWith } from "./test-store.ts";

afterAll(removeTestStores);

const prefixes = { ...WELL_KNOWN_PREFIXES, ...PREFIXES };
const things = Array.from({ length: 200 }, (_, n) => `:s${n} :p [ :of :s${n} ] ; :next :t${n} . :t${n} :name "${n}" .`);
const store = await storeWith(things.join("\n"));
const POINT = '"POINT(1 2)"^^geo:wktLiteral';

test("DESCRIBE takes its resources and their blank nodes from the same solutions", async () => {
  const quads = await store.construct("DESCRIBE ?s ?t :t7 { ?s :next ?t FILTER(?t != :t7) } ORDER BY RAND() LIMIT 1", {
    prefixes,
  });
  const numbers = quads
    .flatMap(({ subject, object }) => [subject, object])
    .filter(({ termType }) => termType === "NamedNode");
  expect(quads).toHaveLength(5);
  expect(new Set(numbers.map(({ value }) => /\d+$/.exec(value)[0])).size).toBe(2);
});

test("a join that is split by what it binds evaluates its other side once", async () => {
  const query = "SELECT DISTINCT ?r { { VALUES ?v { 1 UNDEF } } { SELECT ?v (STRUUID() AS ?r) { VALUES ?v { 1 } } } }";
  expect(await linesOf(store, query, { thresholds: { manyComparisons: 1 } })).toHaveLength(1);
});

test("only a line feed ends a line, in a computed pattern too", async () => {
  const query = String.raw`SELECT (REGEX(?t, ?p, "m") AS ?m) { VALUES (?t ?p) { ("a\rb" "^b") ("a\nb" "^b") ("a\nb" "a$") } } ORDER BY ?m`;
  expect((await linesOf(store, query)).map((line) => line.includes("true"))).toEqual([false, true, true]);
});

test.each([
  ["SELECT (geof:aggUnion() AS ?u) {}", "takes 1 argument, not 0"],
  ["SELECT (geof:aggUnion(?g, 1, 2) AS ?u) {}", "takes 1 argument, not 3"],
  ["ASK { FILTER(geo:sfwithin(?a, ?b)) }", "Did you mean <http://www.opengis.net/def/function/geosparql/sfWithin>?"],
  [`ASK { GRAPH ?g { ?s geo:asWKT ?w FILTER(periplus:nearest(${POINT}, ?w, 1)) } }`, "cannot rank each graph"],
])("%s is refused", async (query, message) => {
  await expect(store.query(query, { prefixes })).rejects.toThrow(message);
});

test.each([
  [`geof:sfWithin(?w, ${POINT})`, []],
  [`geof:buffer(?w, 5, uom:kilometre)`, []],
  ['geof:sfWithin(?w, "POINT(1, 2)"^^geo:wktLiteral)', ["as argument 2"]],
  ['geof:sfWithin(?w, "POINT(1 2)")', ["no geometry literal"]],
  ["geof:buffer(?w, 5, uom:km)", ["Unknown unit"]],
  ["geof:buffer(?w, uom:metre, 5)", ["no number"]],
])("the constants of %s are checked", async (call, expected) => {
  const warnings = [];
  await store.query(`SELECT (${call} AS ?x) { ?s geo:asWKT ?w }`, {
    prefixes,
    onWarning: (text) => warnings.push(text),
  });
  expect(warnings).toEqual(expected.map((text) => expect.stringContaining(text)));
});

test("brackets nest a hundred deep", async () => {
  expect(await store.ask(`ASK { FILTER${"(".repeat(99)}true${")".repeat(99)} }`)).toBe(true);
  expect(await store.ask(`ASK ${"{".repeat(100)} ?s ?p ?o ${"}".repeat(100)}`)).toBe(true);
});

test("a join on dates keeps the pairs that two additions let through", async () => {
  const place = (name) =>
    `:${name} :on "2024-01-01"^^xsd:date ; <${WELL_KNOWN_PREFIXES.geo}asWKT> "POINT(1 2)"^^<${WELL_KNOWN_PREFIXES.geo}wktLiteral> .`;
  const hours = (count) => `"PT${count}H"^^xsd:dayTimeDuration`;
  const query = `SELECT * { ?a :on ?t ; geo:asWKT ?v . ?b :on ?u ; geo:asWKT ?w
    FILTER(geof:sfEquals(?v, ?w) && ?u >= ?t + ${hours(23)} + ${hours(23)} && ?u <= ?t + ${hours(120)}) }`;
  expect(await linesOf(await storeWith(place("x") + place("y")), query, { prefixes })).toHaveLength(4);
});
