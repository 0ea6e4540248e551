// Whatever a user writes stays text: none of it may be read as SQL, as a pattern or as a property of an object.

import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { json } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { afterAll, describe, expect, it } from "vitest";
import { factory } from "../../index.ts";
import { openQueryDatabase } from "../../query/execution/sql-database.ts";
import { GEO, GEOF, termToNTriples } from "../../rdf/index.ts";
import { sql } from "../../storage/index.ts";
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

const FRAGMENTS = [
  "'",
  '"',
  "\\",
  "\0",
  "--",
  "/*",
  "');",
  "$1",
  "%",
  "*",
  "[",
  "{",
  " ",
  "\n",
  "é",
  "x",
  " OR 1=1",
  "''",
];
const hostile = fc.array(fc.constantFrom(...FRAGMENTS), { minLength: 1, maxLength: 6 }).map((parts) => parts.join(""));
const asIri = (text) => `urn:${text.replace(/[\p{Cc} <>"{}|^`\\]/gu, encodeURIComponent)}`;

it("any mixture of quotes and SQL survives as a literal, a datatype, a node and a graph", async () => {
  const property = fc.asyncProperty(fc.uniqueArray(hostile, { minLength: 8, maxLength: 8 }), async (texts) => {
    const quads = texts.map((text) => {
      const node = factory.namedNode(asIri(text));
      return factory.quad(node, node, factory.literal(text, node), node);
    });
    await store.load({ quads });
    for (const { subject, object } of quads) {
      const [node, literal] = [subject, object].map(termToNTriples);
      const query = `SELECT ?s ?o ?g { GRAPH ${node} { ?s ${node} ${literal} } GRAPH ?g { ${node} ?p ?o FILTER(STR(?o) = STR(${literal})) } }`;
      const result = await store.query(query);
      const [{ s, o, g }, ...others] = (await json(result.serialize("json"))).results.bindings;
      expect([s.value, o.value, o.datatype, g.value, others]).toEqual([
        subject.value,
        object.value,
        subject.value,
        subject.value,
        [],
      ]);
    }
    expect(await store.update("DROP NAMED")).toMatchObject({ deleted: texts.length });
  });
  await fc.assert(property, { seed: 2, numRuns: 4 });
});

it("any such mixture survives as the name of a column, a file and a store", async () => {
  const property = fc.asyncProperty(hostile, hostile, async (column, given) => {
    const name = `a${given.replace(/[\0/]/g, "")}z`;
    const heading = `c${column.replaceAll("\0", "").replaceAll('"', '""')}`;
    const named = await openTestStore({ folderName: name });
    const file = join(dirname(named.path), `${name}.csv`);
    writeFileSync(file, `"${heading}",lon,lat\nkept,1,2\n`);
    if (name.includes("\\") && /[*[]/.test(name))
      return void (await expect(named.load(file)).rejects.toThrow(/Rename it/));
    await named.load(file);
    const query = `ASK { ?f ?p "kept" ; <${GEO.hasGeometry}>/<${GEO.asWKT}> ?w
      FILTER(<${GEOF.namespace}sfEquals>(?w, "POINT(1 2)"^^<${GEO.wktLiteral}>)) }`;
    expect(await named.ask(query)).toBe(true);
  });
  await fc.assert(property, { seed: 6, numRuns: 12 });
});

it("no statement of a query's database reaches a file outside the store, nor does LOAD", async () => {
  const outside = join(dirname(store.path), "outside.nt");
  writeFileSync(outside, "<urn:secret> <urn:p> 1 .");
  const database = await openQueryDatabase({
    memory: 2 ** 27,
    threads: 1,
    spillFolder: join(store.path, "spill"),
    folders: [store.path],
  });
  for (const path of [outside, `${store.path}/../outside.nt`]) {
    await expect(database.withSession((session) => session.rows(sql`FROM read_text(${path})`))).rejects.toThrow(
      /Permission/,
    );
  }
  database.close();
  const url = pathToFileURL(outside).href;
  await expect(store.update(`LOAD <${url}>`, { allowedUrls: [url] })).rejects.toMatchObject({ code: "forbidden" });
  expect(await store.select(`SELECT * FROM <${url}> { ?s ?p ?o }`)).toEqual([]);
});
