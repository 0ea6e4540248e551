import type { Quad } from "@rdfjs/types";
import { PeriplusError } from "../errors.ts";
import { RDF_FORMATS, type RdfFormat } from "../formats.ts";
import { isAbsoluteIri } from "../iri.ts";
import type { ParseOptions } from "../options.ts";
import { RdfSyntaxError } from "../syntax-error.ts";
import { readLines } from "./read-lines.ts";

type Reader = (input: AsyncIterable<Uint8Array>, options: ParseOptions) => AsyncIterable<Quad[]>;

const loadTurtle = async () => (await import("./read-turtle.ts")).readTurtle;

const READERS: Record<RdfFormat, { load(): Promise<Reader>; resumes: boolean }> = {
  nt: { load: async () => readLines, resumes: true },
  nq: { load: async () => readLines, resumes: true },
  ttl: { load: loadTurtle, resumes: true },
  trig: { load: loadTurtle, resumes: true },
  rdfxml: { load: async () => (await import("./read-rdfxml.ts")).readRdfXml, resumes: false },
  jsonld: { load: async () => (await import("./read-jsonld.ts")).readJsonLd, resumes: false },
};

/**
 * Parses a document into batches of quads, reading input only as batches are taken.
 * Blank node labels are distinct within the document only: two documents may use the same ones.
 */
export async function* parseRdf(input: AsyncIterable<Uint8Array>, options: ParseOptions): AsyncIterable<Quad[]> {
  const { format, base } = options;
  if (base && !isAbsoluteIri(base)) throw new PeriplusError("usage", `The base <${base}> is not an absolute IRI`);
  const { load, resumes } = READERS[format];
  // Reading starts while the parser loads: a stream that failed meanwhile would have no listener for its error.
  const chunks = input[Symbol.asyncIterator]();
  try {
    const [first, read] = await Promise.all([chunks.next(), load()]);
    for await (const quads of read(resumed(first, chunks), options)) if (quads.length > 0) yield quads;
  } catch (error) {
    if (resumes || !options.onError || !(error instanceof RdfSyntaxError)) throw error;
    const reason = `${error.reason} (${RDF_FORMATS[format].label} cannot resume after an error, so it cannot be skipped)`;
    throw new RdfSyntaxError(error.source, error.line, reason);
  } finally {
    await chunks.return?.();
  }
}

async function* resumed<T>(first: IteratorResult<T>, rest: AsyncIterator<T>): AsyncIterable<T> {
  for (let next = first; !next.done; next = await rest.next()) yield next.value;
}
