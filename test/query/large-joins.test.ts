// The methods that only large spatial joins and results use, with their thresholds lowered.
import { afterAll, expect, test } from "vitest";
import { GEO, GEOF } from "../../rdf/index.ts";
import { linesOf, PREFIXES, removeTestStores, storeWith } from "./test-store.ts";

afterAll(removeTestStores);

const prefixes = { ...PREFIXES, geo: GEO.namespace, geof: GEOF.namespace };
const SIDE = 160;
const feature = (name, type, wkt) =>
  `${name} a :${type} ; <${GEO.hasGeometry}> ${name}g . ${name}g <${GEO.asWKT}> "${wkt}"^^<${GEO.wktLiteral}> .`;
const points = Array.from({ length: SIDE ** 2 }, (_, n) =>
  feature(`:p${n}`, n % 6 === 0 ? "Other" : "Point", `POINT(${(n % SIDE) / 10} ${Math.floor(n / SIDE) / 10})`),
);
const areas = Array.from({ length: 40 }, (_, n) =>
  feature(`:a${n}`, "Area", `POLYGON((${n} 0,${n + 1} 0,${n + 1} 1,${n} 1,${n} 0))`),
);
const store = await storeWith([...points, ...areas].join("\n"));

const pattern = `?p a :Point ; geo:hasGeometry ?g . ?g geo:asWKT ?w . ?a a :Area ; geo:hasGeometry/geo:asWKT ?v
  FILTER(geof:sfIntersects(?w, ?v))`;
const marking = { prefixes, thresholds: { largeTable: 0, fewSolutions: 10 } };

async function expectSameAsPlain() {
  for (const query of [
    `SELECT * { ${pattern} }`,
    `SELECT ?p ?a { ${pattern} }`,
    `SELECT ?a (COUNT(*) AS ?n) { ${pattern} } GROUP BY ?a`,
    `SELECT ?w (geof:minX(?v) AS ?x) { ${pattern} }`,
    `SELECT (SUM(geof:minX(?w)) > 0 AS ?x) (COUNT(*) AS ?n) { ${pattern} }`,
  ]) {
    const plain = await linesOf(store, query, { prefixes, optimisations: { planner: false } });
    expect(plain.length).toBeGreaterThan(0);
    expect((await linesOf(store, query, marking)).sort(), query).toEqual(plain.sort());
  }
}

test("a class's geometries are found by bitmap, also after updates and when features share one", async () => {
  expect((await store.explain(`SELECT ?a { ${pattern} }`, marking)).text).toContain("?w, by bitmap");
  await expectSameAsPlain();
  await store.update("DELETE DATA { :p1 a :Point } ; INSERT DATA { :p0 a :Point }", { prefixes });
  await expectSameAsPlain();
  await store.update("INSERT DATA { :twin a :Point ; geo:hasGeometry :p2g . :stranger geo:hasGeometry :p3g }", {
    prefixes,
  });
  await expectSameAsPlain();
});

test.each(["?a", "?b", "?a ?b"])(
  "a class is joined with itself, whichever sides show their nodes: %s",
  async (shown) => {
    const strips = await storeWith([...points.slice(0, 2000), ...areas].join("\n"));
    const side = (node, wkt) => `${node} a :Area ; geo:hasGeometry/geo:asWKT ${wkt} .`;
    const query = `SELECT ${shown} { ${side("?a", "?v")} ${side("?b", "?w")} FILTER(geof:sfTouches(?v, ?w)) }`;
    const plain = await linesOf(strips, query, { prefixes, optimisations: { planner: false } });
    expect(plain).toHaveLength(2 * (areas.length - 1));
    expect((await linesOf(strips, query, marking)).sort()).toEqual(plain.sort());
    expect((await strips.explain(query, marking)).text).toMatch(/\?v, by bitmap.*\?w, by bitmap/s);
  },
);

test.each(["json", "xml", "csv", "tsv"])(
  "a result of nodes is the same %s from the dictionary's blocks",
  async (format) => {
    await store.update("INSERT DATA { <a:é,&x> <a:knows> :p20000, _:someone . :p7 <a:knows> <a:é,&x> }", { prefixes });
    const written = async (manyNodeRows) => {
      const result = await store.query("SELECT ?s ?o { ?s <a:knows> ?o } ORDER BY ?s ?o", {
        thresholds: { manyNodeRows },
      });
      let text = "";
      for await (const bytes of result.serialize(format)) text += Buffer.from(bytes);
      return text;
    };
    // Blocks are read once a second query wants them.
    await written(1);
    expect(await written(1)).toBe(await written(1e9));
    expect(await written(1)).toContain("p20000");
  },
);

test("geometries that a chain of patterns leads to are marked, however often it leads to each", async () => {
  const tags = Array.from(
    { length: 6000 },
    (_, n) => `:p${n} :tag :t${n} . :t${n} :key "${n % 5 ? "common" : "rare"}" .`,
  );
  await store.update(`INSERT DATA { ${tags.join(" ")} }`, { prefixes });
  const compare = async () => {
    for (const [key, shown] of [
      ["rare", "?p ?a"],
      ["common", "?p ?a"],
      ["rare", "?t"],
      ["rare", "?p ?t"],
      ["common", "?a"],
    ]) {
      const query = `SELECT ${shown} { ?p :tag ?t ; geo:hasGeometry/geo:asWKT ?w . ?t :key "${key}" .
        ?a a :Area ; geo:hasGeometry/geo:asWKT ?v FILTER(geof:sfIntersects(?w, ?v)) }`;
      const asText = async (options) => {
        let text = "";
        for await (const bytes of (await store.query(query, { prefixes, ...options })).serialize("tsv"))
          text += Buffer.from(bytes);
        return text.split("\n").sort();
      };
      const plain = await asText({ optimisations: { planner: false } });
      expect(plain.length).toBeGreaterThan(300);
      for (let run = 0; run < 3; run++) expect(await asText(), query).toEqual(plain);
    }
  };
  await compare();
  await store.update('INSERT DATA { :p5 :tag :again . :again :key "rare" . :p6 :tag :t10 }', { prefixes });
  await compare();
});

test("the nodes of several variables are decoded in one reading of the dictionary", async () => {
  await store.update("INSERT DATA { :p9 :near :p25000, [], 7 . :p25000 :near :p9 }", { prefixes });
  const query = `SELECT ?s ?o ?type ?made {
    ?s :near ?o OPTIONAL { ?o a ?type } BIND(IRI(CONCAT(STR(?s), "x")) AS ?made) } ORDER BY DESC(?s) ?o`;
  const once = { prefixes, thresholds: { largeTable: 0, keysPassedOn: 0, entriesANode: 0 } };
  expect((await store.explain(query, once)).text).toContain("in one reading of the dictionary");
  const few = { prefixes, thresholds: { largeTable: 0 } };
  expect((await store.explain(query, few)).text).not.toContain("in one reading of the dictionary");
  const lines = await linesOf(store, query, once);
  expect(lines).toHaveLength(4);
  expect(lines).toEqual(await linesOf(store, query, { prefixes }));
});
