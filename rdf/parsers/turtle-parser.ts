import { EventEmitter } from "node:events";
import type { NamedNode, Quad } from "@rdfjs/types";
import { Parser } from "n3";
import { PeriplusError } from "../errors.ts";
import { hasScheme } from "../iri.ts";
import type { ParseOptions } from "../options.ts";
import { RdfSyntaxError } from "../syntax-error.ts";
import { documentFactory, fault, rdf12Fault, resolveOrThrow } from "./document-factory.ts";

interface Token {
  type: string;
  value: string;
  prefix: string;
  line: number;
}

/** The parts of n3's parser that its published types lack. */
interface N3Parser {
  parse(
    input: EventEmitter,
    callbacks: {
      onQuad(error: (Error & { context?: { line: number } }) | null, quad?: Quad | null): void;
      onPrefix(prefix: string, iri: NamedNode): void;
      onToken(token: Token): void;
    },
  ): void;
  _lexer: { _unescape(text: string, replacements: unknown): string | null };
}

const RDF_12_TOKENS = new Map([
  ["<<", "triple terms"],
  ["<<(", "triple terms"],
  ["{|", "annotations"],
  ["~", "reifiers"],
  ["dircode", "text directions"],
  ["VERSION", "version directives"],
  ["@version", "version directives"],
]);
const ESCAPED_PAIR = /\\\\|\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})/gi;

/**
 * n3's parser, fed synchronously. IRIs are resolved here, before it sees them, so the prefixes and the base
 * outlive a restart.
 */
export class TurtleParser {
  private readonly parser: N3Parser;
  private readonly source: string;
  private readonly prefixes = new Map<string, string>();
  private base: string | undefined;
  private input = new EventEmitter();
  private quads: Quad[] = [];
  private firstLine = 1;
  private previous: Token | undefined;

  constructor({ format, base, source }: ParseOptions) {
    const options = {
      format: format === "trig" ? "trig" : "turtle",
      factory: documentFactory(),
      blankNodePrefix: "_:",
    };
    this.parser = new Parser(options) as unknown as N3Parser;
    this.source = source;
    this.base = base;
    acceptEscapedPairs(this.parser._lexer);
    this.restart(1);
  }

  /** Forgets any unfinished statement; the next text starts on the given line. */
  restart(line: number): void {
    this.input = new EventEmitter();
    this.quads = [];
    this.firstLine = line;
    this.previous = undefined;
    this.parser.parse(this.input, {
      onQuad: (error, quad) => {
        if (error) throw this.syntaxError(error.context?.line, error.message.replace(/ on line \d+\.$/, ""));
        if (quad) this.quads.push(quad);
      },
      onPrefix: (prefix, iri) => this.prefixes.set(prefix, iri.value),
      onToken: (token) => this.rewrite(token),
    });
  }

  /** Returns the quads completed so far. Without text, ends the input. */
  write(text?: string): Quad[] {
    try {
      this.input.emit(text === undefined ? "end" : "data", text);
    } catch (error) {
      if (error instanceof RdfSyntaxError || !(error instanceof PeriplusError)) throw error;
      throw this.syntaxError(this.previous?.line, error.message);
    }
    return this.quads.splice(0);
  }

  private syntaxError(line: number | undefined, reason: string): RdfSyntaxError {
    const shortened = reason.length > 200 ? `${reason.slice(0, 200)}…` : reason;
    return new RdfSyntaxError(
      this.source,
      this.firstLine + (line ?? 1) - 1,
      shortened.replace(/\beof\b/, "end of input"),
    );
  }

  private rewrite(token: Token): void {
    const before = this.previous?.type;
    this.previous = token;
    if (token.type === "prefixed" || token.type === "type") {
      const namespace = this.prefixes.get(token.prefix);
      if (namespace === undefined) throw fault(`Undefined prefix "${token.prefix}:"`);
      if (isBaseKeyword(before) || before === "prefix") throw fault("Expected an IRI in angle brackets");
      token.type = token.type === "type" ? "typeIRI" : "IRI";
      token.value = namespace + token.value;
    } else if (token.type === "IRI" || token.type === "typeIRI") {
      if (!hasScheme(token.value)) token.value = resolveOrThrow(token.value, this.base);
      if (isBaseKeyword(before)) this.base = token.value;
    } else {
      const feature = RDF_12_TOKENS.get(token.type);
      if (feature) throw rdf12Fault(feature);
    }
  }
}

function isBaseKeyword(type: string | undefined): boolean {
  return type === "@base" || type === "BASE";
}

/** Java tools write a character beyond U+FFFF as two escapes. `parseLines` reads that, so Turtle does too. */
function acceptEscapedPairs(lexer: N3Parser["_lexer"]): void {
  const decode = lexer._unescape.bind(lexer);
  const join = (match: string, high?: string, low?: string) =>
    high && low ? String.fromCharCode(Number.parseInt(high, 16), Number.parseInt(low, 16)) : match;
  lexer._unescape = (text, replacements) =>
    decode(text, replacements) ?? decode(text.replace(ESCAPED_PAIR, join), replacements);
}
