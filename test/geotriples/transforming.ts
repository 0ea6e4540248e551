import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Writable } from "node:stream";
import { Parser } from "n3";
import { transform } from "../../library/transform.ts";
import { temporaryRoot } from "../../storage/index.ts";

export const GEO = "http://www.opengis.net/ont/geosparql#";

/** A new folder that holds these files. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(temporaryRoot(), "case-"));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

export function fileWith(name, contents) {
  return join(folderWith({ [name]: contents }), name);
}

export async function transformed(inputs, options = {}) {
  const pieces = [];
  const output = new Writable({
    write(piece, _, done) {
      pieces.push(piece);
      done();
    },
  });
  const report = await transform(inputs, { workers: 1, ...options, output });
  const text = Buffer.concat(pieces).toString();
  return { ...report, text, lines: [...new Set(text.split("\n").filter(Boolean))].sort() };
}

export function quadsOf(text) {
  return new Parser({ format: "N-Quads" }).parse(text);
}

/** Each feature as an object of its values by local name, with the text of its geometry as `wkt`. */
export function featuresIn(text) {
  const nodes = new Map();
  for (const { subject, predicate, object } of quadsOf(text)) {
    const node = nodes.get(subject.value) ?? Object.defineProperty({}, "terms", { value: {} });
    const name = predicate.value.replace(/.*#/, "");
    const key = predicate.value.endsWith("-ns#type") ? "a" : name;
    node[key] = key in node ? [node[key], object.value].flat() : object.value;
    node.terms[key] = object;
    nodes.set(subject.value, node);
  }
  return [...nodes]
    .filter(([iri]) => iri.includes("/id/"))
    .map(([iri, node]) => {
      const { a, hasGeometry, ...values } = node;
      const texts = [hasGeometry ?? []].flat().map((geometry) => nodes.get(geometry)?.asWKT ?? geometry);
      const feature = texts.length > 0 ? { ...values, wkt: texts.length > 1 ? texts : texts[0] } : values;
      const typeOf = (name) => node.terms[name].datatype.value.replace(/.*#/, "");
      return Object.defineProperties(feature, {
        iri: { value: iri },
        classes: { value: [a].flat() },
        typeOf: { value: typeOf },
      });
    });
}

export async function featuresOf(inputs, options) {
  return featuresIn((await transformed(inputs, options)).text);
}
