import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Store } from "../../../index.ts";
import { removeTestStores } from "../test-store.ts";
import { geoStore, indexStages, literal, prefixes, sorted } from "./places.ts";

const square = (from, to) =>
  literal(`POLYGON((${from} ${from},${to} ${from},${to} ${to},${from} ${to},${from} ${from}))`);
const point = (at) => literal(`POINT(${at} ${at})`);
const GEO_JSON = `'{"type":"Point","coordinates":[2,2]}'^^geo:geoJSONLiteral`;

afterAll(removeTestStores);

describe("query rewriting", () => {
  const DATA = `
    :land geo:hasDefaultGeometry :land-g . :land-g geo:asWKT ${square(0, 10)} .
    :town a :Town ; geo:hasGeometry :town-g, :town-h ; geo:sfWithin :land .
    :town-g geo:asWKT ${point(2)} ; geo:asGeoJSON ${GEO_JSON} . :town-h geo:asWKT ${point(3)} .
    :port a :Town ; geo:defaultGeometry :port-g ; geo:hasGeometry :port-h .
    :port-g geo:asWKT ${point(20)} . :port-h geo:asWKT ${point(4)} .
    :myth a :Town ; geo:sfWithin :land . :land geo:sfWithin :world . :broken geo:asWKT "POINT(1 1)", ${literal("abc")} .
    :old { :land geo:hasGeometry :old-g . :old-g geo:asWKT ${square(15, 25)} . :fort geo:asWKT ${point(16)} }`;
  const IN_LAND = [":land", ":land-g", ":myth", ":port-h", ":town", ":town-g", ":town-h"];
  let store: Store;
  beforeAll(async () => {
    store = await geoStore(DATA);
  });

  test.each([{}, { spatialIndex: false }, { planner: false }, { linkingTables: false }, { thematicFirst: false }])(
    "gives asserted and derived pairs once each, and prefers a default geometry, with %o",
    async (optimisations) => {
      expect(await sorted(store, "SELECT ?a { ?a geo:sfWithin :land }", { optimisations })).toEqual(IN_LAND);
      const towns = "SELECT ?a ?b { ?a a :Town ; geo:sfWithin ?b . ?b geo:hasDefaultGeometry [] }";
      expect(await sorted(store, towns, { optimisations })).toEqual([":myth :land", ":town :land"]);
    },
  );

  test.each([
    ["SELECT ?b { :port geo:sfEquals ?b }", [":port", ":port-g"]],
    ["SELECT * { :land geo:sfContains :town }", [""]],
    ["SELECT * { :land geo:sfContains :port }", []],
    ["SELECT * { :nowhere geo:sfContains ?b }", []],
    ["SELECT ?a { ?a a :Town ; geo:sfEquals ?a }", [":port", ":town"]],
    ["SELECT ?a { ?a a :Town ; geo:sfEquals [] }", [":port", ":port", ":town", ":town", ":town"]],
    ["SELECT ?g ?b { GRAPH ?g { :land geo:ehContains ?b } }", [":old :fort"]],
    ["SELECT ?a { GRAPH :old { ?a geo:sfWithin :land } }", [":fort", ":land", ":old-g"]],
    ["SELECT ?b { :town-g geo:sfWithin+ ?b }", [":land", ":land-g", ":town", ":town-g", ":town-h", ":world"]],
    ["SELECT ?a { ?a a :Town MINUS { ?a geo:sfWithin :land } }", [":port"]],
    ["SELECT ?a ?b { ?a a :Town ; geo:sfWithin ?b . ?b geo:sfWithin :world FILTER(?a != :myth) }", [":town :land"]],
  ])("answers %s", async (query, expected) => expect(await sorted(store, query)).toEqual(expected));

  test("sees the geometries of a merged default graph", async () => {
    const query = "SELECT ?a { ?a a :Town ; geo:sfWithin :old-g }";
    expect(await sorted(store, query, { unionDefaultGraph: true })).toEqual([":port"]);
  });

  test("can be turned off", async () => {
    expect(await sorted(store, "SELECT ?a { ?a geo:sfWithin :land }", { rewrite: false })).toEqual([":myth", ":town"]);
  });

  test("applies to the WHERE of an update, which deletes only what was asserted", async () => {
    const changed = await geoStore(DATA);
    const update = (text) => changed.update(text, { prefixes });
    expect(await update("INSERT { ?a :in :land } WHERE { ?a geo:sfWithin :land }")).toMatchObject({ inserted: 7 });
    expect(await update("DELETE WHERE { ?a geo:sfWithin :land }")).toMatchObject({ deleted: 2 });
    expect(await sorted(changed, "SELECT ?a { ?a geo:sfWithin :land }")).toEqual(IN_LAND.filter((a) => a !== ":myth"));
  });
});

describe("RDFS entailment", () => {
  const rdfs = { rdfs: true };
  let store: Store;
  beforeAll(async () => {
    store = await geoStore(`
      :ontology {
        :City rdfs:subClassOf :Town . :Town rdfs:subClassOf :Borough . :Borough rdfs:subClassOf :Town, [ rdfs:subClassOf :Place ] .
        :mayor rdfs:subPropertyOf :official . :official rdfs:domain :Town ; rdfs:range :Person .
        :outline rdfs:subPropertyOf geo:hasGeometry . :text rdfs:subPropertyOf geo:asWKT .
        :kind rdfs:subPropertyOf rdf:type . geo:sfWithin rdfs:subPropertyOf :in .
      }
      :athens a :City, :Town ; :mayor :ann ; :official :ann ; :outline :athens-g ; geo:hasGeometry :athens-g .
      :athens-g a sf:Point ; :text ${point(2)} ; geo:asWKT ${point(2)} .
      :delphi :mayor "Bo" ; :outline :delphi-g . :delphi-g a gml:Point ; :text ${point(3)} .
      :sparta :kind :City . :greece :outline [ geo:asWKT ${square(0, 9)} ] .
      :archive { :troy a :City }`);
  });

  test.each([
    ["SELECT ?x { ?x a :Place }", [":athens", ":delphi", ":sparta"]],
    ["SELECT ?x { ?x a :Person }", [":ann"]],
    ["SELECT ?x { ?x a geo:Feature }", [":athens", ":delphi", ":greece"]],
    ["SELECT ?x { ?x a sf:Geometry }", [":athens-g"]],
    ["SELECT ?x { ?x a gml:AbstractGeometry }", [":delphi-g"]],
    ["SELECT ?c { :sparta a ?c FILTER isIRI(?c) }", [":Borough", ":City", ":Place", ":Town"]],
    ["SELECT ?c { :ann a ?c }", [":Person"]],
    ["SELECT ?x ?y { ?x :official ?y }", [":athens :ann", ':delphi "Bo"']],
    ["SELECT ?p { :athens ?p :ann }", [":mayor", ":official"]],
    ["SELECT ?p { :delphi ?p :Place }", ["rdf:type"]],
    ["SELECT ?c { ?c rdfs:subClassOf :Town }", [":Borough", ":City", ":Town"]],
    ["SELECT * { sf:Polygon rdfs:subClassOf geo:SpatialObject . :text rdfs:subPropertyOf geo:hasSerialization }", [""]],
    ["SELECT ?g ?x { GRAPH ?g { ?x a :Place } }", [":archive :troy"]],
    ["SELECT ?x { ?x a :Town FILTER NOT EXISTS { ?x a geo:Feature } }", [":sparta"]],
    ["SELECT ?x { ?x a :Town ; geo:sfWithin :greece }", [":athens", ":delphi"]],
    ["SELECT ?x { ?x a :Town ; :in :greece }", [":athens", ":delphi"]],
  ])("answers %s", async (query, expected) => expect(await sorted(store, query, rdfs)).toEqual(expected));

  test("is off by default", async () => expect(await sorted(store, "SELECT ?x { ?x a :Town }")).toEqual([":athens"]));

  test("reads sub-properties of hasGeometry and asWKT through the index, once each", async () => {
    const query = `SELECT ?x (STR(?w) AS ?t) { ?x geo:hasGeometry/geo:asWKT ?w FILTER(geof:sfWithin(?w, ${square(1, 5)})) }`;
    expect(await sorted(store, query, rdfs)).toEqual([':athens "POINT(2 2)"', ':delphi "POINT(3 3)"']);
    expect(await indexStages(store, query, rdfs)).toHaveLength(1);
  });

  test("follows a change to the schema, and links each geometry once", async () => {
    const changed = await geoStore(`:a :outline :g ; geo:hasGeometry :g . :b :outline :g . :g geo:asWKT ${point(2)} .`);
    const query = `SELECT ?x { ?x geo:hasGeometry/geo:asWKT ?w FILTER(geof:sfWithin(?w, ${square(1, 5)})) }`;
    expect(await sorted(changed, query, rdfs)).toEqual([":a"]);
    await changed.update("INSERT DATA { :outline rdfs:subPropertyOf geo:hasGeometry }", { prefixes });
    expect(await sorted(changed, query, rdfs)).toEqual([":a", ":b"]);
  });
});
