import fc from "fast-check";
import { factory, GEO, RDF, XSD } from "../../rdf/index.ts";

const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });

export const iris = textOf([..."ab1_-./:%&'~é😀"], 6).map((path) => factory.namedNode(`http://e.org/${path}`));
export const nodes = fc.oneof(
  iris,
  fc.constantFrom("a", "1", "a.b", "é", "g0").map((label) => factory.blankNode(label)),
);

const lexicalForms = fc.oneof(
  textOf([..."a \t\r\n\"'\\<>&#.{}é😀\u0085\u2028\ufeff", "]]>", '"""', "\\u0041"], 8),
  fc.constantFrom("01", "+1", "1", "1.0", "1e0", "true", "-0", ""),
);
const types = fc.constantFrom(
  undefined,
  "en",
  "en-gb",
  ...[XSD.integer, XSD.double, XSD.boolean, GEO.wktLiteral, RDF.XMLLiteral, `${RDF.namespace}JSON`].map((iri) =>
    factory.namedNode(iri),
  ),
);
export const literals = fc.tuple(lexicalForms, types).map(([lexical, type]) => factory.literal(lexical, type));

export function quads(withGraphs) {
  const subjects = fc.oneof(nodes, fc.constant(factory.namedNode("urn:s")));
  const predicates = fc
    .constantFrom(RDF.type, GEO.asWKT, "http://e.org/1p", "urn:p")
    .map((iri) => factory.namedNode(iri));
  const graphs = withGraphs
    ? fc.option(fc.oneof(nodes, fc.constant(factory.namedNode("urn:g"))), { nil: undefined, freq: 2 })
    : fc.constant(undefined);
  return fc.tuple(subjects, predicates, fc.oneof(nodes, literals), graphs).map((terms) => factory.quad(...terms));
}
