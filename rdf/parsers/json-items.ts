import { constants } from "node:buffer";
import { PeriplusError } from "../errors.ts";

export interface JsonText {
  text: string;
  line: number;
}

const GRAPH_KEY = /"@graph"\s*:\s*$/;

/**
 * Cuts the items out of a JSON-LD document's main array: the root, or the root's "@graph". It checks no syntax:
 * the items and the envelope around them are all parsed later.
 */
export class JsonItemSplitter {
  /** The text up to and including the bracket that opens the main array, once that has been seen. */
  opening: string | undefined;
  /** The line on which `rest` starts. */
  restLine = 1;
  /** The text since the last cut. In the end, all that follows the items. */
  rest = "";
  private line = 1;
  private depth = 0;
  private itemDepth = 0;
  private inString = false;
  private escaped = false;
  private hasItems = false;
  private recent = "";

  split(text: string): JsonText[] {
    const items: JsonText[] = [];
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (character === "\n") this.line++;
      if (this.inString) {
        this.inString = this.escaped || character !== '"';
        this.escaped = !this.escaped && character === "\\";
      } else if (character === '"') {
        this.inString = true;
      } else if (character === "[" || character === "{") {
        this.depth++;
        if (character === "{" || !this.opensMainArray(text, at)) continue;
        this.opening = this.cut(text.slice(start, at + 1)).text;
        this.itemDepth = this.depth;
        start = at + 1;
      } else if (character === "," || character === "]" || character === "}") {
        if (this.itemDepth > 0 && this.depth === this.itemDepth) {
          const item = this.cut(text.slice(start, at));
          this.hasItems ||= character === "," || /[^ \t\r\n]/.test(item.text);
          if (this.hasItems) items.push(item);
          start = character === "," ? at + 1 : at;
          if (character !== ",") this.itemDepth = 0;
        }
        if (character !== ",") this.depth--;
      }
    }
    this.append(text.slice(start));
    this.recent = (this.recent + text).slice(-64);
    return items;
  }

  private opensMainArray(text: string, at: number): boolean {
    if (this.opening !== undefined || this.depth > 2) return false;
    return this.depth === 1 || GRAPH_KEY.test((at < 64 ? this.recent : "") + text.slice(Math.max(0, at - 64), at));
  }

  private cut(tail: string): JsonText {
    this.append(tail);
    const piece = { text: this.rest, line: this.restLine };
    this.rest = "";
    this.restLine = this.line;
    return piece;
  }

  private append(text: string): void {
    if (this.rest.length + text.length > constants.MAX_STRING_LENGTH) {
      throw new PeriplusError("limit", 'A JSON-LD object is too large to read: list its nodes under "@graph"');
    }
    this.rest += text;
  }
}
