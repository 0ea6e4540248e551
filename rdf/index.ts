export { type ErrorCode, messageOf, PeriplusError } from "./errors.ts";
export { factory } from "./factory.ts";
export {
  RDF_FORMATS,
  type RdfFormat,
  type RdfFormatInfo,
  rdfFormatOfMediaType,
  rdfFormatOfName,
  rdfFormatOfPath,
} from "./formats.ts";
export { hasScheme, isAbsoluteIri, resolveIri } from "./iri.ts";
export { Kind, kindOfDatatype } from "./kind.ts";
export { canonicalDouble, type LiteralValue, literalValue } from "./literal-value.ts";
export { isLanguageTag, spellAsName } from "./names.ts";
export { termToNTriples } from "./ntriples-term.ts";
export type { ParseOptions, WriteOptions } from "./options.ts";
export { toUtf8, type Utf8Options } from "./parsers/encoding.ts";
export { parseLines } from "./parsers/parse-lines.ts";
export { parseRdf } from "./parsers/parse-rdf.ts";
export { type Foresight, IriPlace, type LineOptions, type RawQuad } from "./parsers/raw-quad.ts";
export { sniffRdfFormat, XML_PROLOG } from "./parsers/sniff.ts";
export { ShortNumbers } from "./short-numbers.ts";
export { RdfSyntaxError } from "./syntax-error.ts";
export { GEO, GEOF, RDF, RDFS, SF, STRDF, UOM, WELL_KNOWN_PREFIXES, XSD } from "./vocabularies.ts";
export { writeRdf } from "./writers/write-rdf.ts";
export { escapeXmlText, xmlAttribute } from "./xml-text.ts";
