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
export { isAbsoluteIri, resolveIri } from "./iri.ts";
export { Kind, kindOfDatatype } from "./kind.ts";
export { type LiteralValue, literalValue } from "./literal-value.ts";
export { parseNTriplesTerm, termToNTriples } from "./ntriples-term.ts";
export type { ParseOptions, WriteOptions } from "./options.ts";
export { parseLines } from "./parsers/parse-lines.ts";
export type { LineOptions, RawQuad } from "./parsers/raw-quad.ts";
export { RdfSyntaxError } from "./syntax-error.ts";
export { GEO, GEOF, RDF, RDFS, SF, STRDF, UOM, WELL_KNOWN_PREFIXES, XSD } from "./vocabularies.ts";
