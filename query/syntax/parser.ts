import type { SparqlQuery } from "@traqula/rules-sparql-1-1";
import { messageOf, PeriplusError } from "../../rdf/index.ts";
import { withoutCodepointEscapes } from "./codepoint-escapes.ts";
import { MisplacedText, SparqlSyntaxError } from "./syntax-error.ts";

/** Parses a query or update, and converts its syntax tree, whose places refer to `source`. */
export async function parseSparql<T>(given: string, convert: (tree: SparqlQuery, source: string) => T): Promise<T> {
  if (typeof given !== "string") throw new PeriplusError("usage", `SPARQL must be a string, not ${typeof given}`);
  const written = given.replace(/^\uFEFF/, "");
  const { text, originalOffset } = withoutCodepointEscapes(written);
  // Building the parser takes a while, which commands without SPARQL need not pay.
  const { parse } = await import("./grammar.ts");
  try {
    if (!text.isWellFormed()) throw new MisplacedText(text.search(/\p{Surrogate}/u), "not a Unicode character");
    return convert(parse(text), text);
  } catch (error) {
    if (error instanceof RangeError)
      throw new PeriplusError("limit", "The query is nested too deeply: keep brackets within 100 levels");
    throw error instanceof MisplacedText
      ? new SparqlSyntaxError(written, originalOffset(error.offset), messageOf(error))
      : error;
  }
}
