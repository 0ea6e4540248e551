import { readFileSync } from "node:fs";
import { Parser } from "n3";
import { isomorphic } from "rdf-isomorphic";
import { describe, expect, test } from "vitest";
import { RDF, RdfSyntaxError, sniffRdfFormat } from "../../rdf/index.ts";
import { asLines, parse, write } from "../rdf/documents.ts";
import { rdfCases } from "./w3c-manifest.ts";

const cases = rdfCases();
const READABLE_AS = { nt: ["nq"], nq: ["nq"], ttl: ["nq", "ttl"], trig: ["nq", "ttl", "trig"], rdfxml: ["rdfxml"] };

function expectSameDataset(actual, expected) {
  expect(isomorphic(actual, expected), `${asLines(actual).join("\n")}\nis not\n${asLines(expected).join("\n")}`).toBe(
    true,
  );
}

test("the manifests list 992 cases", () => {
  expect(new Set(cases.map(({ name }) => name)).size).toBe(992);
});

describe("a valid document reads the same whole, in small chunks, when skipping errors and after writing", () => {
  test.each(cases.filter(({ kind }) => kind !== "negative"))("$name", async ({ format, path, base, resultPath }) => {
    const bytes = readFileSync(path);
    const quads = await parse(bytes, format, { base });
    if (resultPath) expectSameDataset(quads, new Parser({ format: "N-Quads" }).parse(readFileSync(resultPath, "utf8")));
    expectSameDataset(await parse(bytes, format, { base, chunkSize: 3 }), quads);
    expectSameDataset(await parse(bytes, format, { base, chunkSize: 5, onError: expect.unreachable }), quads);
    for (const written of ["nq", "trig", "jsonld"]) {
      expectSameDataset(await parse(await write(quads, written), written), quads);
    }
    // XML that never names the RDF namespace cannot be told from any other.
    const isPlainXml = format === "rdfxml" && !bytes.includes(RDF.namespace);
    expect(isPlainXml ? [undefined] : READABLE_AS[format]).toContain(sniffRdfFormat(bytes));
  });
});

describe("an invalid document is refused, or reported when skipping errors", () => {
  test.each(cases.filter(({ kind }) => kind === "negative"))("$name", async ({ format, path, base }) => {
    const bytes = readFileSync(path);
    await expect(parse(bytes, format, { base })).rejects.toThrow(RdfSyntaxError);
    const errors = [];
    const skipping = parse(bytes, format, { base, onError: (error) => errors.push(error) });
    if (format === "rdfxml") return expect(skipping).rejects.toThrow("cannot resume");
    await skipping;
    expect(errors).not.toEqual([]);
  });
});
