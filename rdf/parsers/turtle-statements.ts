import { countLineEnds } from "./document-text.ts";

export interface Statement {
  /** Without the brace that ends it. */
  text: string;
  line: number;
  /** The brace of a TriG graph block that ends it, or "end" for the end of the document. */
  stop?: "{" | "}" | "end";
}

const GAP = String.raw`(?:\s|#[^\r\n]*[\r\n])*`;
const LEADING_GAP = new RegExp(GAP, "y");
const DOTLESS_DIRECTIVE = new RegExp(String.raw`(?:PREFIX(?=[\s#])${GAP}[^\s:<]*:|BASE)${GAP}<[^<>\r\n]*>`, "iy");

// What can hide a full stop or a brace, and those themselves. An unclosed string runs to the end of its line or text.
const TOKEN = new RegExp(
  [
    ...['"', "'"].flatMap((q) => [
      String.raw`${q}{3}[^${q}\\]*(?:(?:\\[^]?|${q}(?!${q}{2}))[^${q}\\]*)*(?:${q}{3}|$)`,
      String.raw`${q}[^${q}\\\r\n]*(?:\\[^\r\n]?[^${q}\\\r\n]*)*${q}?`,
    ]),
    String.raw`<[^<>\r\n]*(?:>|$)|<[^\s<]*`,
    String.raw`#[^\r\n]*|\\.?`,
    String.raw`\.(?=[\s#<[({@]|$)|(?<=[\s>"')\]])\.(?![\d}])`,
    String.raw`\{\||\|\}|[{}]`,
  ].join("|"),
  "g",
);

/** Cuts Turtle or TriG into statements without parsing them, so that a bad one can be left out. */
export class StatementSplitter {
  private readonly hasGraphs: boolean;
  private text = "";
  private line = 1;
  private retryLength = 0;

  constructor(hasGraphs: boolean) {
    this.hasGraphs = hasGraphs;
  }

  /** The statements completed by more text. Without text, all that remain. */
  *split(more?: string): Iterable<Statement> {
    this.text += more ?? "";
    if (more !== undefined && this.text.length < this.retryLength) return;
    for (let end = this.findEnd(more); end > 0; end = this.findEnd(more)) yield this.take(end);
    // A long statement is scanned again only when it has doubled.
    this.retryLength = 2 * this.text.length;
    if (more === undefined) yield { ...this.take(this.text.length), stop: "end" };
  }

  private findEnd(more: string | undefined): number {
    const { text } = this;
    DOTLESS_DIRECTIVE.lastIndex = TOKEN.lastIndex = this.gapLength();
    if (DOTLESS_DIRECTIVE.test(text)) return DOTLESS_DIRECTIVE.lastIndex;
    for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
      if (TOKEN.lastIndex === text.length && more !== undefined) break;
      const [token] = match;
      const isUnclosedLastString = (token[0] === '"' || token[0] === "'") && token.trimEnd().endsWith(".");
      if (token === "." || isUnclosedLastString || this.isBrace(token)) return TOKEN.lastIndex;
    }
    return 0;
  }

  private take(end: number): Statement {
    const start = Math.min(this.gapLength(), end);
    const text = this.text.slice(start, end);
    const line = this.line + countLineEnds(this.text.slice(0, start));
    this.line = line + countLineEnds(text);
    this.text = this.text.slice(end);
    const last = text.slice(-1);
    return this.isBrace(last) ? { text: text.slice(0, -1), line, stop: last } : { text, line };
  }

  private gapLength(): number {
    LEADING_GAP.lastIndex = 0;
    LEADING_GAP.test(this.text);
    return LEADING_GAP.lastIndex;
  }

  private isBrace(token: string): token is "{" | "}" {
    return this.hasGraphs && (token === "{" || token === "}");
  }
}
