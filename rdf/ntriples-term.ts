import type { BlankNode, Literal, NamedNode, Term } from "@rdfjs/types";
import { PeriplusError } from "./errors.ts";
import { factory } from "./factory.ts";
import { isAbsoluteIri, isUnicode } from "./iri.ts";
import { isBlankLabel, isLanguageTag } from "./names.ts";
import { XSD } from "./vocabularies.ts";

const UNESCAPED: Record<string, string> = {
  t: "\t",
  b: "\b",
  n: "\n",
  r: "\r",
  f: "\f",
  '"': '"',
  "'": "'",
  "\\": "\\",
};
const ESCAPED = new Map(Object.entries(UNESCAPED).map(([letter, character]) => [character, `\\${letter}`]));
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what must be escaped
const NEEDS_ESCAPE_IN_STRING = /[\u0000-\u001f"\\\u007f]/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what must be escaped
const NEEDS_ESCAPE_IN_IRI = /[\u0000-\u0020<>"{}|^`\\]/g;

function numericEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}

export function quoteString(text: string): string {
  return `"${text.replace(NEEDS_ESCAPE_IN_STRING, (character) => ESCAPED.get(character) ?? numericEscape(character))}"`;
}

/** The canonical N-Triples form of a term. A variable is `?name`, and the default graph is empty. */
export function termToNTriples(term: Term): string {
  switch (term.termType) {
    case "NamedNode":
      return `<${term.value.replace(NEEDS_ESCAPE_IN_IRI, numericEscape)}>`;
    case "BlankNode":
      return `_:${term.value}`;
    case "Literal":
      if (term.language) return `${quoteString(term.value)}@${term.language}`;
      if (term.datatype.value === XSD.string) return quoteString(term.value);
      return `${quoteString(term.value)}^^${termToNTriples(term.datatype)}`;
    case "Variable":
      return `?${term.value}`;
    case "DefaultGraph":
      return "";
    case "Quad":
      throw new PeriplusError("unsupported", "Triple terms are RDF 1.2; only RDF 1.1 is supported");
  }
}

/** Reads one IRI, blank node or literal in N-Triples syntax, or throws a syntax error. */
export function parseNTriplesTerm(text: string): NamedNode | BlankNode | Literal {
  const term = readTerm(text.trim());
  if (term) return term;
  throw new PeriplusError("syntax", `Not an N-Triples term: ${text.length > 80 ? `${text.slice(0, 80)}…` : text}`);
}

function readTerm(text: string): NamedNode | BlankNode | Literal | undefined {
  if (text.startsWith('"')) return readLiteral(text);
  if (text.startsWith("_:")) return isBlankLabel(text.slice(2)) ? factory.blankNode(text.slice(2)) : undefined;
  return readIri(text);
}

function readIri(text: string): NamedNode | undefined {
  if (!text.startsWith("<") || !text.endsWith(">") || text.includes("\\'")) return undefined;
  const iri = decodeEscapes(text.slice(1, -1));
  return iri !== undefined && isAbsoluteIri(iri) ? factory.namedNode(iri) : undefined;
}

function readLiteral(text: string): Literal | undefined {
  const close = text.lastIndexOf('"');
  const value = close > 0 ? decodeEscapes(text.slice(1, close)) : undefined;
  if (value === undefined) return undefined;
  const suffix = text.slice(close + 1);
  if (suffix === "") return factory.literal(value);
  if (suffix.startsWith("@") && isLanguageTag(suffix.slice(1)))
    return factory.literal(value, suffix.slice(1).toLowerCase());
  const datatype = suffix.startsWith("^^") ? readIri(suffix.slice(2)) : undefined;
  return datatype && factory.literal(value, datatype);
}

function decodeEscapes(text: string): string | undefined {
  let valid = true;
  const decoded = text.replace(/\\(?:u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|[tbnrf"'\\])|["\\\r\n]/g, (match) => {
    if (match.length === 2) return UNESCAPED[match[1]];
    const codePoint = Number.parseInt(match.slice(2), 16);
    if (codePoint <= 0x10ffff) return String.fromCodePoint(codePoint);
    valid = false;
    return "";
  });
  return valid && isUnicode(decoded) ? decoded : undefined;
}
