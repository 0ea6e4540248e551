import type { Term } from "@traqula/rules-sparql-1-1";
import { PeriplusError } from "../../rdf/index.ts";

export const EXCERPT_MARGIN = 60;
const LINE_BREAK = /\r\n?|\n/;

/** Names the place of the fault, and shows the text there. */
export class SparqlSyntaxError extends PeriplusError {
  readonly line: number;
  readonly column: number;

  constructor(text: string, offset: number, reason: string) {
    const lines = text.slice(0, offset).split(LINE_BREAK);
    const lineSoFar = lines[lines.length - 1];
    const before = lineSoFar.slice(-EXCERPT_MARGIN);
    const [after] = text.slice(offset, offset + EXCERPT_MARGIN).split(LINE_BREAK);
    const excerpt = `  ${(before + after).replaceAll("\t", " ")}\n  ${" ".repeat(before.length)}^`;
    super("syntax", `Syntax error at line ${lines.length}, column ${lineSoFar.length + 1}: ${reason}\n${excerpt}`);
    this.line = lines.length;
    this.column = lineSoFar.length + 1;
  }
}

/** A node of the syntax tree. */
export type Placed = Pick<Term, "loc">;

export function spanOf({ loc }: Placed): { start: number; end: number } {
  return "start" in loc ? loc : { start: 0, end: 0 };
}

/** A fault at an offset or a node, raised where the whole text is not at hand. */
export class MisplacedText extends Error {
  readonly offset: number;

  constructor(place: number | Placed, reason: string) {
    super(reason);
    this.offset = typeof place === "number" ? place : spanOf(place).start;
  }
}
