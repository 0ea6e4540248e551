// Data and queries that others have published.
import { readFileSync } from "node:fs";
import { Store as Oxigraph } from "oxigraph";
import { afterAll, expect, test } from "vitest";
import { geoStore, literal, prefixes, sorted, UNINDEXED } from "../query/geosparql/places.ts";
import { openTestStore, removeTestStores } from "../query/test-store.ts";
import { sharedPath } from "./shared-folder.ts";

afterAll(removeTestStores);

async function storeOf(name) {
  const store = await openTestStore();
  await store.load(sharedPath("data", "geosparql-rdf", name));
  return store;
}

async function agreedAnswer(store, query) {
  const answer = await sorted(store, query);
  expect(answer).toEqual(await sorted(store, query, UNINDEXED));
  return answer;
}

test("Queensland's geology answers spatial queries, although some of its boxes mix degrees and metres", async () => {
  const store = await storeOf("qld-features.ttl");
  const adavale = literal("POINT(144.9 -25.5)");
  const under = await agreedAnswer(
    store,
    `SELECT ?name { ?f rdfs:label ?name ; a geo:Feature ; geo:sfContains ${adavale} }`,
  );
  expect(under).toContain('"Adavale Basin"@en');
  const boxes = "?f geo:hasBoundingBox/geo:asWKT ?w ; rdfs:label ?name";
  expect(await agreedAnswer(store, `SELECT ?name { ${boxes} FILTER(geof:sfContains(?w, ${adavale})) }`)).toContain(
    '"Adavale Basin"@en',
  );
  const nearest = `SELECT ?name { ${boxes} } ORDER BY geof:metricDistance(?w, ${adavale}) ?name LIMIT 40`;
  expect(await agreedAnswer(store, nearest)).toHaveLength(40);
});

test("Sandgate's WKT and GeoJSON relate its facilities to its catchments", async () => {
  const store = await storeOf("sandgate.ttl");
  const members = (name, collection) => `<http://example.com/datasets/sandgate/${collection}> rdfs:member ?${name} .`;
  const both = `${members("a", "facilities")} ${members("b", "catchments")}`;
  const pairs = await agreedAnswer(store, `SELECT ?a ?b { ${both} ?a geo:sfWithin ?b }`);
  expect(pairs.length).toBeGreaterThan(4);
  const literals =
    "?a geo:hasGeometry/(geo:asWKT|geo:asGeoJSON) ?wa . ?b geo:hasGeometry/(geo:asWKT|geo:asGeoJSON) ?wb";
  expect(
    await agreedAnswer(store, `SELECT DISTINCT ?a ?b { ${both} ${literals} FILTER(geof:sfWithin(?wa, ?wb)) }`),
  ).toEqual(pairs);
});

const YAGO = {
  yago: "http://yago-knowledge.org/resource/",
  y2geor: "http://kr.di.uoa.gr/yago2geo/resource/",
  y2geoo: "http://kr.di.uoa.gr/yago2geo/ontology/",
};
const PROLOGUE = Object.entries({ ...prefixes, ...YAGO })
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>\n`)
  .join("");

/** The questions come without their graph, so every place, class and property that they name gets some triples. */
function graphFor(queries) {
  const found = (pattern) => [
    ...new Set(queries.flatMap((query) => [...query.matchAll(pattern)].map((match) => match[1]))),
  ];
  const names = found(/(<http[^>\s]+>|\b(?:yago|y2geor|y2geoo):[\w-]+)/g);
  const classes = found(/(?:rdf:type| a) (<http[^>\s]+>|\w+:[\w-]+)/g);
  const properties = names.filter((name) => /[:/]has/.test(name));
  const places = names.filter((name) => !classes.includes(name) && !properties.includes(name));
  const triples = places.map((place, at) => {
    const [x, y, size] = [at % 37, at % 23, 1 + (at % 5)];
    const shape = literal(`POLYGON((${x} ${y},${x + size} ${y},${x + size} ${y + size},${x} ${y}))`);
    const values = properties.filter((_, index) => (index + at) % 4 === 0).map((property) => `${property} ${at} ;`);
    return `${place} a ${classes[at % classes.length]} ; ${values.join(" ")} yago:isLocatedIn ${places[at >> 2]} ;
      rdfs:label "Place ${at}" ; geo:hasGeometry [ geo:asWKT ${shape} ] .`;
  });
  return [...triples, ...classes.map((type, at) => `${type} rdfs:subClassOf ${classes[at >> 2]} .`)].join("\n");
}

function isSparql(query) {
  try {
    new Oxigraph().query(PROLOGUE + query);
    return true;
  } catch (error) {
    return !/^error at \d+:\d+/.test(error.message);
  }
}

test("every query of GeoQuestions1089 that is valid SPARQL translates and runs", async () => {
  const file = readFileSync(sharedPath("data", "geoquestions", "GeoQuestions1089.json"), "utf8");
  const queries = Object.values(JSON.parse(file)).map(({ Query }) => Query);
  expect(queries).toHaveLength(1089);
  const store = await geoStore(PROLOGUE + graphFor(queries));
  const failures = [];
  const waiting = new Set(queries).values();
  const work = async () => {
    for (let next = waiting.next(); !next.done; next = waiting.next()) {
      const query = next.value;
      await store
        .explain(PROLOGUE + query)
        .catch((error) => isSparql(query) && failures.push(`${error.message}: ${query}`));
    }
  };
  await Promise.all([work(), work(), work()]);
  expect(failures).toEqual([]);
});
