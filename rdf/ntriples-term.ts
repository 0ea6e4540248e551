import type { Term } from "@rdfjs/types";
import { PeriplusError } from "./errors.ts";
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
