// The rarer forms of JSON-LD, beside what the standard makes of them.
import fc from "fast-check";
import jsonld from "jsonld";
import { isomorphic } from "rdf-isomorphic";
import { expect, test } from "vitest";
import { parse } from "./documents.ts";

const XSD = "http://www.w3.org/2001/XMLSchema#";
const inMap = (container, map) => ({ "@context": { "@vocab": "urn:", p: { "@container": container } }, p: map });

test.each([
  [inMap("@index", { x: [{ q: 1 }, { q: 3 }], y: { q: 2 } }), ":a :p [ :q 1 ], [ :q 3 ], [ :q 2 ] ."],
  [inMap(["@set", "@index"], { x: { "@id": "_:n", q: { "@id": "_:n" } } }), ":a :p _:n . _:n :q _:n ."],
  [inMap("@id", { "urn:b": { q: 1 }, "urn:c": {} }), ":a :p :b, :c . :b :q 1 ."],
  [inMap("@type", { "urn:b": { q: 1 }, "urn:c": {} }), ":a :p [ a :b ; :q 1 ], [ a :c ] ."],
  [inMap(["@graph", "@id"], { "urn:b": { q: 1 }, "urn:c": { q: 2 } }), ":a :p :b, :c . :b { [] :q 1 } :c { [] :q 2 }"],
  [inMap(["@graph", "@index"], { x: { q: 1 } }), ":a :p _:g . _:g { [] :q 1 }"],
  [inMap("@language", { en: "a", de: ["b", "c"] }), ':a :p "a"@en, "b"@de, "c"@de .'],
  [{ "urn:p": { "@list": [[1, 2], [3]] } }, ":a :p ((1 2) (3)) ."],
  [{ "urn:p": { "@list": [[], 1, [{ "@list": [2] }], []] } }, ":a :p (() 1 ((2)) ()) ."],
  [
    inMap("@list", [
      [
        [1.5, 2],
        [3, 4],
      ],
    ]),
    ":a :p (((1.5E0 2) (3 4))) .",
  ],
  [
    {
      "urn:p": [true, 0.1, 1e21, { "@value": 5, "@type": `${XSD}double` }],
      "@included": { "@id": "urn:b", "urn:q": 7 },
    },
    ":a :p true, 1.0E-1, 1.0E21, 5.0E0 . :b :q 7 .",
  ],
  [
    { "urn:p": { "@value": { b: [1.0, null], 10: "é", 9: {} }, "@type": "@json" } },
    `:a :p '{"10":"é","9":{},"b":[1,null]}'^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON> .`,
  ],
])("%j is %s", async (document, trig) => {
  const quads = await parse(JSON.stringify({ ...document, "@id": "urn:a" }), "jsonld");
  expect(isomorphic(quads, await parse(`@prefix : <urn:> . ${trig}`, "trig"))).toBe(true);
});

test("a key without an IRI is an error in a document with maps too", async () => {
  const document = { "@context": { "urn:p": { "@container": "@index" } }, "urn:p": { x: { name: 1 } } };
  await expect(parse(JSON.stringify(document), "jsonld")).rejects.toThrow('maps the key "name" to no IRI');
});

test("nested lists, sets, graphs and nodes give the same quads as the library's own conversion", async () => {
  const { node } = fc.letrec((tie) => {
    const few = (item) => fc.array(tie(item), { maxLength: 2 });
    return {
      value: fc.oneof({ maxDepth: 4 }, fc.integer({ min: 1, max: 9 }), tie("node"), tie("list"), tie("graph")),
      list: fc.record({ "@list": few("item") }),
      item: fc.oneof({ maxDepth: 3 }, tie("value"), few("item")),
      graph: fc.record({ "@graph": few("node") }),
      node: fc.record(
        {
          "@id": fc.constantFrom("urn:a", "urn:b", "_:x"),
          "urn:p": few("value"),
          listed: few("item"),
          "@reverse": fc.record({ "urn:r": fc.record({ "urn:q": fc.nat(3) }) }),
        },
        { requiredKeys: [] },
      ),
    };
  });
  for (const content of fc.sample(node, { seed: 3, numRuns: 100 })) {
    const text = JSON.stringify({ "@context": { listed: { "@id": "urn:l", "@container": "@list" } }, ...content });
    const expected = await parse(await jsonld.toRDF(JSON.parse(text), { format: "application/n-quads" }), "nq");
    expect(isomorphic(await parse(text, "jsonld"), expected), text).toBe(true);
  }
});
