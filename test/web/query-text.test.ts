import { Store } from "oxigraph";
import { describe, expect, it } from "vitest";
import { areaOf, withArea, withoutArea } from "../../web/sparql/area-filter.ts";
import { declaredIn, isWritable, withDeclarations, withPrefixesFor } from "../../web/sparql/prefixes.ts";

const box = (west, east) => [
  [west, 0],
  [east, 0],
  [east, 9],
  [west, 9],
  [west, 0],
];
const GEO = "PREFIX geo: <http://www.opengis.net/ont/geosparql#>\n";

describe("a drawn area", () => {
  it.each([
    "SELECT * { ?s geo:asWKT ?g }",
    'SELECT * { ?s geo:asWKT ?g FILTER(?s != "}" && 1 < 2) # }\n} VALUES ?s { <urn:a#b> }',
    "SELECT (EXISTS { ?a ?b ?c } AS ?e) { ?s geo:asWKT ?g . }",
    "CONSTRUCT { ?s a geo:Geometry } WHERE { ?s geo:asWKT ?g }",
    "SELECT * { SELECT ?g { ?s geo:asWKT ?g } LIMIT 1 }",
  ])("becomes a filter in the WHERE clause of %s", (query) => {
    const filtered = withArea(GEO + query, box(1, 2), [], {});
    expect(filtered).toMatch(
      /\?g\b[^$]*sfIntersects>\(\?g, "POLYGON\(\(1 0, 2 0, 2 9, 1 9, 1 0\)\)"\^\^geo:wktLiteral/,
    );
    expect(() => new Store().query(filtered)).not.toThrow();
  });

  it("replaces the one before, and can be read back and removed", () => {
    const query = "SELECT * {\n  ?s <urn:shape> ?outline\n}";
    const twice = withArea(withArea(query, box(1, 2), ["outline"], {}), box(3, 4), ["outline"], {});
    expect([areaOf(twice), withoutArea(twice)]).toEqual([box(3, 4), query]);
  });

  it("is brought back from other copies of the world", () => {
    const wkt = (ring) => /"(.*)"/.exec(withArea("ASK { ?s ?p ?g }", ring, ["g"], {}))[1];
    expect(wkt(box(361, 362))).toBe(wkt(box(1, 2)));
    expect(wkt(box(-300, 400))).toBe(wkt(box(-180, 180)));
    expect(wkt(box(170, 190))).toMatch(/^MULTIPOLYGON\(\(\(170 0, 190 0.*\(\(-190 0, -170 0/);
  });

  it("is refused by a query without a geometry", () => {
    expect(() => withArea("SELECT * { ?s ?p ?o }", box(1, 2), [], {})).toThrow("no geometry");
  });
});

describe("prefixes", () => {
  it("are named after their namespaces, each differently", () => {
    const iris = ["http://a.org/demo/ontology#A", "http://a.org/demo/ontology#B", "http://b.org/demo/1.0/C"];
    expect(withPrefixesFor(iris, {})).toEqual({ demo: "http://a.org/demo/ontology#", demo2: "http://b.org/demo/1.0/" });
  });

  it("are declared if they are used and the server lacks them", () => {
    const query = withDeclarations(
      'ASK { a:x b:y "c:z" } # PREFIX d: <urn:d>',
      { a: "urn:a#", b: "urn:b", c: "urn:c" },
      { b: "urn:b" },
    );
    expect(declaredIn(query)).toEqual({ a: "urn:a#" });
  });
});

it("keeps an IRI out of a query if it could end its brackets", () => {
  expect(["urn:a", "urn:ά", "urn:a> } #", "urn:\\u003E", "urn:a\n"].map(isWritable)).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
});
