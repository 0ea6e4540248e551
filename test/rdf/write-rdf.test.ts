import fc from "fast-check";
import oxigraph from "oxigraph";
import { isomorphic } from "rdf-isomorphic";
import { expect, test } from "vitest";
import { factory, RDF, RDF_FORMATS, sniffRdfFormat, WELL_KNOWN_PREFIXES } from "../../rdf/index.ts";
import { quads } from "./arbitraries.ts";
import { asLines, parse, write } from "./documents.ts";

const iri = (value) => factory.namedNode(value);
const [s, p] = [iri("urn:s"), iri("urn:p")];
const prefixes = { ...WELL_KNOWN_PREFIXES, "": "http://e.org/", "not valid": "urn:" };

test.each(Object.keys(RDF_FORMATS))("%s round-trips, through this parser and through oxigraph", async (format) => {
  const { holdsGraphs, mediaType } = RDF_FORMATS[format];
  const datasets = fc.uniqueArray(quads(holdsGraphs), { selector: (quad) => asLines([quad])[0] });
  await fc.assert(
    fc.asyncProperty(datasets, async (dataset) => {
      const text = await write(dataset, format, prefixes);
      expect(isomorphic(await parse(text, format, { chunkSize: 11 }), dataset), text).toBe(true);
      expect(isomorphic(oxigraph.parse(text, { format: mediaType, lenient: true }), dataset), text).toBe(true);
      if (dataset.length > 0) expect(sniffRdfFormat(Buffer.from(text)), text).toBeDefined();
    }),
    { seed: 5, numRuns: 200 },
  );
});

test.each(Object.keys(RDF_FORMATS))("%s keeps blank nodes with unwritable labels apart", async (format) => {
  const dataset = ["a b", "x--a_20_b", "a.", "-"].map((label) => factory.quad(s, p, factory.blankNode(label)));
  expect(new Set(asLines(await parse(await write(dataset, format), format))).size).toBe(4);
});

test("TriG shares graphs, subjects and predicates", async () => {
  const dataset = await parse("<urn:s> a <urn:A>, <urn:B>; <urn:p> 1, 01 . <urn:g> { <urn:s> <urn:p> true }", "trig");
  expect(await write(dataset, "trig", { "": "urn:", xsd: prefixes.xsd })).toContain(
    ':s a :A, :B ;\n  :p 1, "01"^^xsd:integer .\n\n:g {\n  :s :p true .\n}\n',
  );
});

test.each([
  ["ttl", [s, p, s, iri("urn:g")], "Turtle cannot hold the named graph <urn:g>"],
  ["nt", [s, p, s, iri("urn:g")], "cannot hold the named graph"],
  ["rdfxml", [s, iri("http://e.org/1"), s], "the predicate <http://e.org/1>"],
  ["rdfxml", [s, iri(`${RDF.namespace}li`), s], "the predicate"],
  ["rdfxml", [s, p, factory.literal("\u0001")], "U+0001"],
  ["jsonld", [s, p, iri("relative")], "not a valid object"],
  ["nq", [factory.literal("a"), p, s], "not a valid subject"],
])("%s refuses what it cannot hold (%#)", async (format, terms, message) => {
  await expect(write([factory.quad(...terms)], format)).rejects.toThrow(message);
});
