import type { DataFactory, Quad } from "@rdfjs/types";
import { PeriplusError } from "../errors.ts";
import { factory } from "../factory.ts";
import { hasScheme, isAbsoluteIri, isUnicode, resolveIri } from "../iri.ts";
import { isBlankLabel, isLanguageTag, spellAsName } from "../names.ts";

/** A fault in a document, to which its reader adds the place. */
export function fault(reason: string): PeriplusError {
  return new PeriplusError("syntax", reason);
}

export function rdf12Fault(feature: string): PeriplusError {
  return fault(`${feature} belong to RDF 1.2; only RDF 1.1 is supported`);
}

export function resolveOrThrow(reference: string, base: string | undefined): string {
  const iri = resolveIri(reference, base);
  if (iri === undefined) throw base || hasScheme(reference) ? invalidIri(reference) : relativeIri(reference);
  return iri;
}

function invalidIri(iri: string): PeriplusError {
  return fault(`<${iri}> is not a valid IRI`);
}

function relativeIri(iri: string): PeriplusError {
  return fault(`<${iri}> is a relative IRI, and there is no base IRI`);
}

/** Makes the terms of one document for a parsing library, and refuses whatever RDF 1.1 cannot hold. */
export function documentFactory(): DataFactory<Quad> {
  let generated = 0;
  return {
    namedNode(iri) {
      if (!isAbsoluteIri(iri)) throw hasScheme(iri) ? invalidIri(iri) : relativeIri(iri);
      return factory.namedNode(iri);
    },
    // The first letter keeps generated, written and respelt labels apart.
    blankNode(label) {
      if (label === undefined) return factory.blankNode(`g${generated++}`);
      return factory.blankNode(isBlankLabel(label) ? `b${label}` : `x${spellAsName(label)}`);
    },
    literal(lexical, type) {
      if (!isUnicode(lexical)) throw fault("a literal holds a lone surrogate");
      if (!type) return factory.literal(lexical);
      if (typeof type !== "string" && "termType" in type) return factory.literal(lexical, type);
      if (typeof type !== "string" && type.direction) throw rdf12Fault("text directions");
      const language = typeof type === "string" ? type : type.language;
      if (!isLanguageTag(language)) throw fault(`"${language}" is not a valid language tag`);
      return factory.literal(lexical, language.toLowerCase());
    },
    quad(subject, predicate, object, graph) {
      if (subject.termType === "Quad" || object.termType === "Quad") throw rdf12Fault("triple terms");
      if (predicate.termType !== "NamedNode") throw fault("a predicate must be an IRI");
      return factory.quad(subject, predicate, object, graph);
    },
    defaultGraph: () => factory.defaultGraph(),
    fromTerm: factory.fromTerm.bind(factory),
    fromQuad: factory.fromQuad.bind(factory),
  };
}
