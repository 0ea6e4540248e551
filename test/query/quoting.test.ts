// Whatever a user writes stays text: none of it may be read as SQL, as a pattern or as a property of an object.
import { afterAll, describe, expect, it } from "vitest";
import { factory } from "../../index.ts";
import { termToNTriples } from "../../rdf/index.ts";
import { linesOf, openTestStore, removeTestStores } from "./test-store.ts";

const TEXTS = ["it's", '"', "\\", "\\'", "a\0b", "'); DROP TABLE t; --", "$1 ? %_ /* $$", "a\n  b\r\t", "_:b", "NULL"];
const IRIS = ["urn:it's", "urn:');DROP/**/TABLE/**/t;--", "urn:$1?%_*[a]", "urn:é😀"];

const store = await openTestStore({ folderName: `it's a "store"; -- $1 ü` });

afterAll(removeTestStores);

describe("a literal", async () => {
  const written = TEXTS.map((text) => termToNTriples(factory.literal(text)));
  await store.update(`INSERT DATA { <urn:s> <urn:text> ${written.join(", ")} }`);

  it.for(TEXTS.map((text, at) => [text, written[at]]))("%j is matched and computed with", async ([text, literal]) => {
    const solutions = await store.select(`
      SELECT ?o (GROUP_CONCAT(?copy; SEPARATOR=${literal}) AS ?joined) {
        <urn:s> <urn:text> ${literal}, ?o .
        VALUES (?o ?n) { (${literal} 1) (${literal} 2) }
        FILTER(?o IN (${literal}, "other") && CONTAINS(?o, ${literal}) && REGEX(?o, ${literal}, "q"))
        BIND(REPLACE("x", "x", ${literal}, "q") AS ?copy)
      } GROUP BY ?o`);
    expect(solutions.map(({ o, joined }) => [o.value, joined.value])).toEqual([[text, text.repeat(3)]]);
  });

  it("is copied and deleted", async () => {
    await store.update("INSERT { <urn:s> <urn:copy> ?o } WHERE { <urn:s> <urn:text> ?o }");
    const report = await store.update(`DELETE DATA { <urn:s> <urn:copy> ${written.join(", ")} }`);
    expect(report.deleted).toBe(TEXTS.length);
  });
});

it.for(IRIS)("the IRI %s can stand anywhere", async (iri) => {
  await store.update(`INSERT DATA { GRAPH <${iri}> { <${iri}> <${iri}> <${iri}>, "x"^^<${iri}> } }`);
  const solutions = await store.select(`
    SELECT ?g ?o FROM NAMED <${iri}> {
      GRAPH ?g { <${iri}> <${iri}>+ ?o } FILTER(DATATYPE(?o) = <${iri}> && ?g != <${iri}unknown>)
    }`);
  expect(solutions.map(({ g, o }) => [g.value, o.datatype.value])).toEqual([[iri, iri]]);
  expect(await store.update(`DROP GRAPH <${iri}>`)).toMatchObject({ deleted: 2 });
});

it.for(["__proto__", "constructor", "select", "rowid", "1", "é·"])("a variable can be named ?%s", async (name) => {
  const query = `SELECT ?${name} ?x ?X {
    { SELECT ?${name} (COUNT(*) AS ?x) { VALUES ?${name} { <urn:s> <urn:t> } ?${name} <urn:text> [] } GROUP BY ?${name} }
    BIND(STR(?${name}) AS ?X)
  } ORDER BY ?${name}`;
  expect(await linesOf(store, query)).toEqual([`<urn:s> "${TEXTS.length}"^^xsd:integer "urn:s"`]);
});

it.for(["a*b", "a[1]", "what?", "back\\slash", "k=v"])("a store can be in a folder named %s", async (folderName) => {
  const named = await openTestStore({ folderName });
  await named.update("INSERT DATA { <urn:s> <urn:p> <urn:o>, 1 } ; DELETE DATA { <urn:s> <urn:p> 1 }");
  expect(await linesOf(named, "SELECT ?o { <urn:s> <urn:p> ?o }")).toEqual(["<urn:o>"]);
});
