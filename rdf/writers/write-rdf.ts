import type { Quad, Term } from "@rdfjs/types";
import { PeriplusError } from "../errors.ts";
import { RDF_FORMATS, type RdfFormat } from "../formats.ts";
import { isAbsoluteIri, isUnicode } from "../iri.ts";
import { isLanguageTag } from "../names.ts";
import { termToNTriples } from "../ntriples-term.ts";
import type { WriteOptions } from "../options.ts";
import { JsonLdWriter } from "./jsonld-writer.ts";
import { lineWriter } from "./line-writer.ts";
import type { QuadWriter } from "./quad-writer.ts";
import { RdfXmlWriter } from "./rdfxml-writer.ts";
import { TurtleWriter } from "./turtle-writer.ts";

const WRITERS: Record<RdfFormat, (prefixes: [string, string][]) => QuadWriter> = {
  nt: lineWriter,
  nq: lineWriter,
  ttl: (prefixes) => new TurtleWriter(prefixes),
  trig: (prefixes) => new TurtleWriter(prefixes),
  rdfxml: (prefixes) => new RdfXmlWriter(prefixes),
  jsonld: () => new JsonLdWriter(),
};

/** Writes a document, a piece for each batch. Nothing is given out before the first batch has been checked. */
export async function* writeRdf(quads: AsyncIterable<Quad[]>, options: WriteOptions): AsyncIterable<string> {
  const prefixes = Object.entries(options.prefixes ?? {}).filter(([, namespace]) => isAbsoluteIri(namespace));
  const writer = WRITERS[options.format](prefixes);
  let text = writer.start();
  for await (const batch of quads) {
    if (batch.length === 0) continue;
    for (const quad of batch) {
      checkQuad(quad, options.format);
      text += writer.quad(quad);
    }
    if (text) yield text;
    text = "";
  }
  text += writer.end();
  if (text) yield text;
}

function checkQuad({ subject, predicate, object, graph }: Quad, format: RdfFormat): void {
  if (!isNode(subject)) throw invalid(subject, "subject");
  if (!isIri(predicate)) throw invalid(predicate, "predicate");
  if (!isNode(object) && !isLiteral(object)) throw invalid(object, "object");
  if (graph.termType === "DefaultGraph") return;
  if (!isNode(graph)) throw invalid(graph, "graph name");
  const { label, holdsGraphs } = RDF_FORMATS[format];
  if (!holdsGraphs) {
    throw new PeriplusError(
      "unsupported",
      `${label} cannot hold the named graph ${termToNTriples(graph)}; use N-Quads, TriG or JSON-LD`,
    );
  }
}

function isIri(term: Term): boolean {
  return term.termType === "NamedNode" && isAbsoluteIri(term.value);
}

function isNode(term: Term): boolean {
  return term.termType === "BlankNode" || isIri(term);
}

function isLiteral(term: Term): boolean {
  if (term.termType !== "Literal" || term.direction || !isUnicode(term.value)) return false;
  return term.language ? isLanguageTag(term.language) : isIri(term.datatype);
}

function invalid(term: Term, position: string): PeriplusError {
  return new PeriplusError("input", `${termToNTriples(term).slice(0, 200)} is not a valid ${position} in RDF 1.1`);
}
