import { messageOf } from "../../rdf/index.ts";
import { inputError } from "../problems.ts";

const LONG_INTEGER = /[:,[]\s*-?\d{16,}\s*[,}\]]/;
const STRING_OR_LONG_INTEGER = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g;
const STRING_OR_NAN = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN/g;
const INTEGER_MARK = "\0integer ";

/** Integers that a double cannot hold come back as bigints. */
export function parseJson(text: string, where: () => string): unknown {
  try {
    if (!LONG_INTEGER.test(text)) return JSON.parse(text);
    const mark = (token: string) =>
      token[0] === '"' || Number.isSafeInteger(Number(token)) ? token : JSON.stringify(INTEGER_MARK + token);
    return JSON.parse(text.replace(STRING_OR_LONG_INTEGER, mark), (_, value) =>
      typeof value === "string" && value.startsWith(INTEGER_MARK) ? BigInt(value.slice(INTEGER_MARK.length)) : value,
    );
  } catch (error) {
    // Python writes a missing number so.
    const withNulls = text.replace(STRING_OR_NAN, (token) => (token === "NaN" ? "null" : token));
    if (withNulls !== text) return parseJson(withNulls, where);
    throw inputError(`${where()} is not valid JSON: ${messageOf(error)}`);
  }
}

export function jsonText(value: unknown): string {
  const marked = JSON.stringify(value, (_, member) => (typeof member === "bigint" ? INTEGER_MARK + member : member));
  return marked.replace(/"\\u0000integer (-?\d+)"/g, "$1");
}

const [QUOTE, COMMA, BACKSLASH, RECORD_SEPARATOR] = [0x22, 0x2c, 0x5c, 0x1e];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

export interface JsonVisitor {
  /** Whether to stream the objects of a list that lies in no other list, by the keys that lead to it. */
  wants(path: string[]): boolean;
  item(value: unknown, path: string[]): void;
  /** A top-level value, with its streamed lists left empty. A file may hold one after another. */
  document(value: unknown): void;
}

/** Parses JSON of any size, holding one item of its long lists at a time. */
export class JsonStream {
  readonly #visitor: JsonVisitor;
  readonly #label: string;
  /** The bracket and the latest key of each open container around the items. */
  readonly #open: { code: number; key: string }[] = [];
  #envelope = "";
  /** The part of the current item, or of the current key, that earlier blocks held. */
  #item = "";
  #key = "";
  #mode: "envelope" | "listStart" | "items" = "envelope";
  #depthInItem = 0;
  #inString = false;
  #escaped = false;
  #path: string[] = [];
  #items = 0;
  #documents = 0;

  constructor(label: string, visitor: JsonVisitor) {
    this.#label = label;
    this.#visitor = visitor;
  }

  async read(blocks: AsyncIterable<string>): Promise<void> {
    for await (const block of blocks) this.#write(block);
    if (this.#open.length > 0) throw inputError(`${this.#label} is not valid JSON: it ends before its brackets close`);
    if (this.#envelope.trim() !== "") this.#endDocument();
  }

  #write(text: string): void {
    let [start, keyStart] = [0, 0];
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (this.#inString) {
        this.#inString = this.#escaped || code !== QUOTE;
        this.#escaped = !this.#escaped && code === BACKSLASH;
        if (!this.#inString && this.#mode === "envelope") this.#key += text.slice(keyStart, at + 1);
        continue;
      }
      if (this.#mode === "listStart" && code > 0x20) {
        this.#mode = code === OPEN_OBJECT ? "items" : "envelope";
        this.#envelope += text.slice(start, at);
        start = at;
      }
      if (code === QUOTE) {
        [this.#inString, this.#key, keyStart] = [true, "", at];
      } else if (this.#mode === "items") {
        if (code === OPEN_OBJECT || code === OPEN_LIST) this.#depthInItem++;
        else if (this.#depthInItem > 0) this.#depthInItem -= code === CLOSE_OBJECT || code === CLOSE_LIST ? 1 : 0;
        else if (code === COMMA || code === CLOSE_LIST) {
          this.#endItem(text.slice(start, at), code);
          start = code === COMMA ? at + 1 : at--;
        }
      } else if (this.#structure(code) || (code === RECORD_SEPARATOR && this.#open.length === 0)) {
        if (code !== RECORD_SEPARATOR) this.#endDocument(text.slice(start, at + 1));
        else this.#envelope += text.slice(start, at);
        start = at + 1;
      }
    }
    if (this.#mode === "items") this.#item += text.slice(start);
    else this.#envelope += text.slice(start);
    if (this.#inString && this.#mode === "envelope") this.#key += text.slice(keyStart);
  }

  /** Follows the brackets and keys around the items. True when a top-level value has ended. */
  #structure(code: number): boolean {
    const open = this.#open;
    if (code === 0x3a && open.length > 0) open[open.length - 1].key = this.#key;
    if (code === OPEN_LIST && open.every((container) => container.code === OPEN_OBJECT)) {
      this.#path = open.map(({ key }) =>
        key.includes("\\") ? String(parseJson(key, () => this.#label)) : key.slice(1, -1),
      );
      if (this.#visitor.wants(this.#path)) this.#mode = "listStart";
    }
    if (code === OPEN_LIST || code === OPEN_OBJECT) open.push({ code, key: "" });
    return (code === CLOSE_LIST || code === CLOSE_OBJECT) && open.pop() !== undefined && open.length === 0;
  }

  #endItem(tail: string, code: number): void {
    const text = this.#item + tail;
    this.#item = "";
    this.#items++;
    if (code === CLOSE_LIST) this.#mode = "envelope";
    // Nothing after the last comma is a slip that loses nothing.
    if (code === CLOSE_LIST && text.trim() === "") return;
    this.#visitor.item(
      parseJson(text, () => `Item ${this.#items} of ${this.#label}`),
      this.#path,
    );
  }

  #endDocument(tail = ""): void {
    const text = this.#envelope + tail;
    this.#envelope = "";
    const where = () => (this.#documents > 0 ? `Value ${this.#documents + 1} of ${this.#label}` : this.#label);
    const value = parseJson(text, where);
    this.#documents++;
    this.#visitor.document(value);
  }
}
