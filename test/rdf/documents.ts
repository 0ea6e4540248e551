import { parseRdf, termToNTriples, writeRdf } from "../../rdf/index.ts";

export async function* inChunks(content, size = Infinity) {
  const bytes = Buffer.from(content);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export async function parse(content, format, { chunkSize = Infinity, ...options } = {}) {
  return (await collect(parseRdf(inChunks(content, chunkSize), { format, source: "doc", ...options }))).flat();
}

export async function write(quads, format, prefixes = undefined) {
  async function* batches() {
    for (let at = 0; at < quads.length; at += 3) yield quads.slice(at, at + 3);
  }
  return (await collect(writeRdf(batches(), { format, prefixes }))).join("");
}

export function asLines(quads) {
  return quads.map((quad) =>
    [quad.subject, quad.predicate, quad.object, quad.graph].map(termToNTriples).join(" ").trim(),
  );
}
