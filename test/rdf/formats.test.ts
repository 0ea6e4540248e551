import { expect, test } from "vitest";
import { RDF, rdfFormatOfMediaType, rdfFormatOfName, rdfFormatOfPath, sniffRdfFormat } from "../../rdf/index.ts";

test("names, paths and media types give their format", () => {
  expect(["Turtle", "n-triples", "RDF/XML", "json-ld", "nq", "csv"].map(rdfFormatOfName)).toEqual([
    "ttl",
    "nt",
    "rdfxml",
    "jsonld",
    "nq",
    undefined,
  ]);
  expect(["a.b/C.TTL.GZ", "a.owl", "a.n3", "a.xml", "a.json", "nt"].map(rdfFormatOfPath)).toEqual([
    "ttl",
    "rdfxml",
    "ttl",
    undefined,
    undefined,
    undefined,
  ]);
  expect(["Text/Turtle; charset=utf-8", "application/json"].map(rdfFormatOfMediaType)).toEqual(["ttl", undefined]);
});

test.each([
  ['# {\n<urn:s> <urn:p> "a; {"@en .\n<urn:s> <urn:p> "cut o', "nq"],
  ["<urn:s> <urn:p> <urn:o> .\n<urn:s> <urn:p> <urn:o> <urn:g> .\n<ur", "nq"],
  ["<urn:s> <urn:p> <urn:o> .\nbroken\n", "nq"],
  ["<urn:s> <urn:p> <urn:o> .\n<urn:s> a <urn:o> .\n", "ttl"],
  ["<urn:s> <urn:p> <urn:o> ;\n", "ttl"],
  ["\ufeffprefix e: <urn:>\n", "ttl"],
  ["@prefix e: <urn:> . e:g { e:s", "trig"],
  [`<?xml version="1.0"?><!-- <a> --><r:RDF xmlns:r="${RDF.namespace}">`, "rdfxml"],
  [Buffer.from(`\ufeff<rdf:RDF xmlns:rdf="${RDF.namespace}">`, "utf16le"), "rdfxml"],
  ['[{"@id": "urn:s"', "jsonld"],
  [`<?xml version="1.0"?><gml:FeatureCollection xmlns:gml="urn:gml" xmlns:rdf="${RDF.namespace}">`, undefined],
  ["<kml>\n<Document>\n<name>a</name>", undefined],
  ['{"type": "FeatureCollection", "features": [{"properties": {"@id": "node/1"', undefined],
  ['id,name\n1,"a"\n', undefined],
  ["base,prefix\n1,2\n", undefined],
  ["POINT (1 2)", undefined],
  ["PAR1\u0015\u0004\u0000", undefined],
])("%j is sniffed as %s", (head, format) => {
  expect(sniffRdfFormat(Buffer.from(head))).toBe(format);
});
