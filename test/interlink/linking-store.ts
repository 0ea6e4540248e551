import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { Store } from "../../index.ts";

export const EX = "http://example.org/";
export const PREFIXES = `
  PREFIX : <${EX}> PREFIX geo: <http://www.opengis.net/ont/geosparql#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
  PREFIX void: <http://rdfs.org/ns/void#> PREFIX pv: <urn:periplus:vocabulary:>\n`;

export const wkt = (text) => `"${text}"^^geo:wktLiteral`;
export const box = (x, y, width, height = width) =>
  `POLYGON((${x} ${y}, ${x + width} ${y}, ${x + width} ${y + height}, ${x} ${y + height}, ${x} ${y}))`;
export const feature = (name, type, text) =>
  `:${name} a :${type} ; geo:hasGeometry :${name}-shape . :${name}-shape geo:asWKT ${wkt(text)} .\n`;

/** It is removed when the test ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "periplus-link-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function storeWith(trig, options = {}) {
  const store = await Store.open(join(temporaryFolder(), "store"), { create: true, workers: 2, ...options });
  onTestFinished(() => store.close());
  await store.load({ data: PREFIXES + trig, format: "trig" });
  return store;
}

const localName = (iri) => iri.replace(/^.*[/#:]/, "");
const shortened = (terms) => terms.map(localName).join(" ");

/** Sorted lines such as "greece sfContains athens". */
export async function storedLinks(store, graph = "urn:periplus:links") {
  const quads = await store.export({ graph }).toArray();
  return quads
    .filter(({ subject }) => !subject.value.startsWith("urn:periplus:linkset:"))
    .map(({ subject, predicate, object }) => shortened([subject.value, predicate.value, object.value]))
    .sort();
}

/** Links without writing back. */
export async function found(store, options) {
  let text = "";
  const output = async (lines) => {
    for await (const bytes of lines) text += Buffer.from(bytes).toString();
  };
  const report = await store.link({ prefixes: { "": EX }, ...options, output });
  const lines = text.split("\n").filter(Boolean);
  return { report, text, links: lines.map((line) => shortened(line.slice(1, -3).split("> <"))).sort() };
}
