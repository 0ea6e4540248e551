import { Document, type Element } from "slimdom";
import type { Utf8File } from "../connectors/encodings.ts";
import { streamXml, type XmlTag } from "../connectors/xml-stream.ts";

const XMLNS = "http://www.w3.org/2000/xmlns/";

/** Builds a DOM; or, given a path of local names, only one element at that path at a time, with those around it. */
export class XmlDom {
  readonly document = new Document();
  /** The first namespace that each prefix was bound to, and all that were bound. */
  readonly prefixes = new Map<string, string>();
  readonly namespaces = new Set<string>();
  readonly #numbers = new WeakMap<object, number>();

  /** An element's place in document order, from 1. */
  numberOf(node: object): number | undefined {
    return this.#numbers.get(node);
  }

  async read(file: Utf8File, label: string, streamed?: { path: string[]; visit(): void }): Promise<void> {
    const open: { element: Element; scope: Record<string, string> }[] = [];
    let [count, skipping] = [0, 0];
    await streamXml(file, label, {
      open: (tag) => {
        count++;
        const step = streamed?.path[open.length];
        if (skipping > 0 || (step !== undefined && step !== "*" && step !== tag.local)) {
          skipping++;
          return;
        }
        const scope = this.#scopeOf(tag, open.at(-1)?.scope ?? { xml: "http://www.w3.org/XML/1998/namespace" });
        const element = this.#create(tag, scope);
        this.#numbers.set(element, count);
        (open.at(-1)?.element ?? this.document).appendChild(element);
        open.push({ element, scope });
      },
      text: (text) => {
        if (skipping > 0 || open.length < (streamed?.path.length ?? 0)) return;
        open[open.length - 1].element.appendChild(this.document.createTextNode(text));
      },
      close: () => {
        if (skipping > 0) {
          skipping--;
          return;
        }
        if (open.length === streamed?.path.length) streamed.visit();
        const closed = open.pop();
        if (streamed && open.length < streamed.path.length) closed?.element.remove();
      },
    });
  }

  #scopeOf({ attributes }: XmlTag, outer: Record<string, string>): Record<string, string> {
    let scope = outer;
    for (const name in attributes) {
      if (name !== "xmlns" && !name.startsWith("xmlns:")) continue;
      const prefix = name.slice("xmlns:".length);
      scope = { ...scope, [prefix]: attributes[name] };
      if (!this.prefixes.has(prefix)) this.prefixes.set(prefix, attributes[name]);
      this.namespaces.add(attributes[name]);
    }
    return scope;
  }

  #create({ name, attributes }: XmlTag, scope: Record<string, string>): Element {
    const namespaceOf = (qualified: string) => {
      const prefix = qualified.slice(0, qualified.indexOf(":"));
      return scope[prefix] ?? `urn:undeclared:${prefix}`;
    };
    const element = this.document.createElementNS(name.includes(":") ? namespaceOf(name) : scope[""] || null, name);
    for (const key in attributes) {
      const namespace = /^xmlns($|:)/.test(key) ? XMLNS : key.includes(":") ? namespaceOf(key) : null;
      element.setAttributeNS(namespace, key, attributes[key]);
    }
    return element;
  }
}
