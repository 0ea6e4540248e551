import type { SparqlQuery } from "@traqula/rules-sparql-1-1";
import { messageOf, PeriplusError } from "../../rdf/index.ts";
import { withoutCodepointEscapes } from "./codepoint-escapes.ts";
import { MisplacedText, SparqlSyntaxError } from "./syntax-error.ts";

let grammar: Promise<typeof import("./grammar.ts")> | undefined;

/** Creating the parser takes a while, so there is one, and a caller can start on it early. */
export function sparqlParser() {
  grammar ??= import("./grammar.ts");
  return grammar;
}

/** Parses a query or update, and converts its syntax tree, whose places refer to `source`. */
export async function parseSparql<T>(given: string, convert: (tree: SparqlQuery, source: string) => T): Promise<T> {
  const written = given.replace(/^\uFEFF/, "");
  const { text, originalOffset } = withoutCodepointEscapes(written);
  const { parse } = await sparqlParser();
  try {
    if (!text.isWellFormed()) throw new MisplacedText(text.search(/\p{Surrogate}/u), "not a Unicode character");
    return convert(parse(text), text);
  } catch (error) {
    if (error instanceof RangeError) throw new PeriplusError("limit", "The query is nested too deeply");
    throw error instanceof MisplacedText
      ? new SparqlSyntaxError(written, originalOffset(error.offset), messageOf(error))
      : error;
  }
}
