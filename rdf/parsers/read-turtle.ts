import type { Quad, Quad_Graph } from "@rdfjs/types";
import { factory } from "../factory.ts";
import { isUnicode } from "../iri.ts";
import type { ParseOptions } from "../options.ts";
import { RdfSyntaxError } from "../syntax-error.ts";
import { countLineEnds, documentText } from "./document-text.ts";
import { TurtleParser } from "./turtle-parser.ts";
import { type Statement, StatementSplitter } from "./turtle-statements.ts";

/** Reads Turtle or TriG. */
export async function* readTurtle(input: AsyncIterable<Uint8Array>, options: ParseOptions): AsyncIterable<Quad[]> {
  const { source, onError } = options;
  const parser = onError ? new SkippingParser(options, onError) : new TurtleParser(options);
  for await (const text of documentText(input, { source, keepInvalid: onError !== undefined }))
    yield parser.write(text);
  yield parser.write();
}

/** Parses one statement at a time. A bad one is reported and gives no quads at all. */
class SkippingParser {
  private readonly parser: TurtleParser;
  private readonly splitter: StatementSplitter;
  private readonly source: string;
  private readonly onError: (error: RdfSyntaxError) => void;
  /** The open graph block. It has no graph when its name was bad. */
  private block: { graph?: Quad_Graph } | undefined;

  constructor(options: ParseOptions, onError: (error: RdfSyntaxError) => void) {
    this.parser = new TurtleParser(options);
    this.splitter = new StatementSplitter(options.format === "trig");
    this.source = options.source;
    this.onError = onError;
  }

  write(text?: string): Quad[] {
    return [...this.splitter.split(text)].flatMap((statement) => this.read(statement));
  }

  private read({ text, line, stop }: Statement): Quad[] {
    const { block } = this;
    if (stop === "{") {
      if (block) this.report(line, "the graph block before this one is not closed");
      // A parser tells a graph's name only through a quad in it.
      const quads = this.parse(`${text}{<x:s> <x:p> <x:o>}`, line, "its graph block is skipped");
      this.block = { graph: quads.pop()?.graph };
      return quads;
    }
    if (!block) return this.parse(stop === "}" ? `${text}}` : text, line);
    if (stop === "end") {
      this.report(line, "the document ends inside a graph block");
      return [];
    }
    if (stop === "}") this.block = undefined;
    const { graph } = block;
    if (!graph) return [];
    return this.parse(`{${text}}`, line).map((quad) => factory.quad(quad.subject, quad.predicate, quad.object, graph));
  }

  private parse(text: string, line: number, consequence?: string): Quad[] {
    try {
      if (!isUnicode(text)) throw new RdfSyntaxError(this.source, line, "the statement is not valid UTF-8");
      this.parser.restart(line);
      return this.parser.write(text).concat(this.parser.write());
    } catch (error) {
      if (!(error instanceof RdfSyntaxError)) throw error;
      const lastLine = line + countLineEnds(text.trimEnd());
      const note = consequence ?? (lastLine > line ? `lines ${line} to ${lastLine} are skipped` : undefined);
      this.report(error.line, note ? `${error.reason} (${note})` : error.reason);
      return [];
    }
  }

  private report(line: number, reason: string): void {
    this.onError(new RdfSyntaxError(this.source, line, reason));
  }
}
