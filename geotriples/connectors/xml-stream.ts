import { messageOf, PeriplusError } from "../../rdf/index.ts";
import { inputError } from "../problems.ts";
import { textBlocks, type Utf8File } from "./encodings.ts";

export interface XmlTag {
  /** With its prefix. */
  name: string;
  local: string;
  attributes: Record<string, string>;
}

export interface XmlVisitor {
  open(tag: XmlTag): void;
  text(text: string): void;
  close(): void;
}

const MAX_DEPTH = 256;
const PLAIN_ENTITY = /<!ENTITY\s+([^\s%]+)\s+(?:"([^"&<]{0,1024})"|'([^'&<]{0,1024})')/g;
const ENTITY_RULE = "external and nested entities are never resolved";

/** For parsers that would pass over an external entity without a word. */
export function refuseExternalEntities(head: string, label: string): void {
  if (/<!ENTITY\s+(?:%\s+)?\S+\s+(?:SYSTEM|PUBLIC)/.test(head)) {
    throw inputError(`${label} declares an external entity, and ${ENTITY_RULE}`);
  }
}

/** Prefixes are not checked, since published files often leave them undeclared. No DTD is fetched. */
export async function streamXml(file: Utf8File, label: string, visitor: XmlVisitor): Promise<void> {
  const { SaxesParser } = await import("@rubensworks/saxes");
  const parser = new SaxesParser();
  let depth = 0;
  parser.on("doctype", (doctype) => {
    for (const [, name, double, single] of doctype.matchAll(PLAIN_ENTITY)) parser.ENTITIES[name] ??= double ?? single;
  });
  parser.on("opentag", ({ name, attributes }) => {
    if (++depth > MAX_DEPTH) throw inputError(`${label} nests elements more than ${MAX_DEPTH} deep`);
    visitor.open({ name, local: name.slice(name.indexOf(":") + 1), attributes });
  });
  parser.on("closetag", () => {
    depth--;
    visitor.close();
  });
  parser.on("text", (text) => depth > 0 && visitor.text(text));
  parser.on("cdata", (text) => visitor.text(text));
  parser.on("error", (error) => {
    const reason = messageOf(error)
      .replace(/^\d+:\d+: /, "")
      .replace("undefined entity.", `an entity is undefined; ${ENTITY_RULE}`);
    throw new PeriplusError("syntax", `${label}, line ${parser.line}: not well-formed XML: ${reason}`);
  });
  let isFirst = true;
  for await (const block of textBlocks(file)) {
    // A blank line before the declaration is a common slip.
    parser.write(isFirst ? block.trimStart() : block);
    isFirst = false;
  }
  parser.close();
}

export interface XmlNode extends XmlTag {
  children: XmlNode[];
  text: string;
}

/** Gathers an element and all within it. */
export class SubtreeBuilder {
  readonly #open: XmlNode[] = [];

  get isOpen(): boolean {
    return this.#open.length > 0;
  }

  open(tag: XmlTag): void {
    const node = { ...tag, children: [], text: "" };
    this.#open.at(-1)?.children.push(node);
    this.#open.push(node);
  }

  text(text: string): void {
    if (this.isOpen) this.#open[this.#open.length - 1].text += text;
  }

  /** Gives the subtree once its root closes. */
  close(): XmlNode | undefined {
    const node = this.#open.pop();
    return this.isOpen ? undefined : node;
  }
}
