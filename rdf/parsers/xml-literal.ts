import type { SaxesTagNS } from "@rubensworks/saxes";
import { xmlAttribute } from "../xml-text.ts";

/**
 * The tags inside an `rdf:parseType="Literal"` element, in Exclusive Canonical XML: each declares the namespaces
 * it uses, so that embedded GML stands on its own.
 */
export class XmlLiteralTags {
  private readonly open: { name: string; namespaces: Map<string, string> }[] = [];

  start(tag: SaxesTagNS): string {
    const attributes = Object.values(tag.attributes)
      .filter(({ name, prefix }) => name !== "xmlns" && prefix !== "xmlns")
      .sort((a, b) => compare(a.uri, b.uri) || compare(a.local, b.local));
    const used = [tag, ...attributes.filter(({ prefix }) => prefix !== "")].sort((a, b) => compare(a.prefix, b.prefix));
    const namespaces = new Map(this.open.at(-1)?.namespaces);
    let declarations = "";
    for (const { prefix, uri } of used) {
      if (prefix === "xml" || (namespaces.get(prefix) ?? "") === uri) continue;
      namespaces.set(prefix, uri);
      declarations += xmlAttribute(prefix ? `xmlns:${prefix}` : "xmlns", uri);
    }
    this.open.push({ name: tag.name, namespaces });
    return `<${tag.name}${declarations}${attributes.map(({ name, value }) => xmlAttribute(name, value)).join("")}>`;
  }

  /** Undefined when no element is open, which ends the literal. */
  end(): string | undefined {
    const element = this.open.pop();
    return element && `</${element.name}>`;
  }
}

function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
