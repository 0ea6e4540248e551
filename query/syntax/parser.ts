import type { SparqlQuery } from "@traqula/rules-sparql-1-1";
import { messageOf, PeriplusError } from "../../rdf/index.ts";

/** Names the place of the fault, and shows the text there. */
export class SparqlSyntaxError extends PeriplusError {
  readonly line: number;
  readonly column: number;

  constructor(text: string, offset: number, reason: string) {
    const before = text.slice(0, offset).split(/\r\n?|\n/);
    const [line, column] = [before.length, before[before.length - 1].length + 1];
    const start = Math.max(0, column - 1 - EXCERPT_MARGIN);
    const excerpt = text
      .split(/\r\n?|\n/)
      [line - 1].slice(start, column - 1 + EXCERPT_MARGIN)
      .replaceAll("\t", " ");
    const pointer = `${" ".repeat(column - 1 - start)}^`;
    super("syntax", `Syntax error at line ${line}, column ${column}: ${reason}\n  ${excerpt}\n  ${pointer}`);
    this.line = line;
    this.column = column;
  }
}

const EXCERPT_MARGIN = 60;

/** A fault that is found after parsing, when positions are lost: it is shown where its text first stands. */
export class MisplacedText extends Error {
  readonly text: string;

  constructor(text: string, reason: string) {
    super(reason);
    this.text = text;
  }
}

class UnexpectedToken extends Error {
  readonly offset: number;

  constructor({ token, message }: { token: { image: string; startOffset: number }; message: string }) {
    const expected = /^Expecting token of type --> (\S+) <--/.exec(message)?.[1];
    const found = token.image ? JSON.stringify(token.image.slice(0, EXCERPT_MARGIN)) : "end of text";
    super(`unexpected ${found}${expected && /^\W+$/.test(expected) ? `, expected ${expected}` : ""}`);
    this.offset = token.startOffset;
  }
}

let parser: Promise<{ parse(text: string): SparqlQuery }> | undefined;

/** Creating the parser takes a while, so there is one, and a caller can start on it early. */
export function sparqlParser() {
  parser ??= import("@traqula/parser-sparql-1-1").then(({ Parser }) => {
    const errorHandler = ([first]: ConstructorParameters<typeof UnexpectedToken>[0][]) => {
      throw new UnexpectedToken(first);
    };
    // The constructor passes the handler on, though its type does not list it.
    const settings = { errorHandler, lexerConfig: { positionTracking: "onlyOffset" as const } };
    return new Parser(settings);
  });
  return parser;
}

/** Parses a query or update, and converts its syntax tree. */
export async function parseSparql<T>(given: string, convert: (tree: SparqlQuery) => T): Promise<T> {
  const text = given.replace(/^\uFEFF/, "");
  if (!text.isWellFormed()) throw new SparqlSyntaxError(text, text.search(/\p{Surrogate}/u), "not a Unicode character");
  const grammar = await sparqlParser();
  let tree: SparqlQuery;
  try {
    tree = grammar.parse(text);
  } catch (error) {
    throw located(text, error);
  }
  try {
    return convert(tree);
  } catch (error) {
    throw error instanceof MisplacedText || error instanceof RangeError ? located(text, error) : error;
  }
}

function located(text: string, error: unknown): PeriplusError {
  if (error instanceof RangeError) return new PeriplusError("limit", "The query is nested too deeply");
  const message = messageOf(error);
  if (error instanceof UnexpectedToken) {
    return new SparqlSyntaxError(text, error.offset >= 0 ? error.offset : text.trimEnd().length, message);
  }
  const character = /^unexpected character: ->(.*)<- at offset: (\d+)/s.exec(message);
  if (character) return new SparqlSyntaxError(text, Number(character[2]), `unexpected ${JSON.stringify(character[1])}`);
  const culprit = error instanceof MisplacedText ? error.text : (/\?\w+/.exec(message)?.[0] ?? "");
  return new SparqlSyntaxError(text, Math.max(0, text.indexOf(culprit)), message);
}
