import type { Quad, Term } from "@rdfjs/types";
import { PeriplusError } from "../errors.ts";
import { isXmlName, PN_CHARS, PN_CHARS_BASE, writableBlankLabel } from "../names.ts";
import { RDF, XSD } from "../vocabularies.ts";
import { escapeXmlText, xmlAttribute } from "../xml-text.ts";
import type { QuadWriter } from "./quad-writer.ts";

const LOCAL_NAME = new RegExp(`[${PN_CHARS_BASE}_][${PN_CHARS}.]*$`, "u");
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what XML 1.0 forbids
const NOT_XML = /[\u0000-\u0008\u000b\u000c\u000e-\u001f\ufffe\uffff]/;
const RESERVED_NAMESPACES = new Set(["http://www.w3.org/2000/xmlns/", "http://www.w3.org/XML/1998/namespace"]);
const SYNTAX_NAMES = new Set(
  "RDF Description ID about parseType resource nodeID datatype li bagID aboutEach aboutEachPrefix"
    .split(" ")
    .map((name) => RDF.namespace + name),
);

export class RdfXmlWriter implements QuadWriter {
  private readonly prefixOfNamespace: Map<string, string>;
  private subject: Term | undefined;

  constructor(prefixes: [string, string][]) {
    const usable = prefixes.filter(
      ([prefix, namespace]) => isXmlName(prefix) && !/^(xml|rdf$)/i.test(prefix) && !RESERVED_NAMESPACES.has(namespace),
    );
    this.prefixOfNamespace = new Map(usable.map(([prefix, namespace]) => [namespace, prefix]));
    this.prefixOfNamespace.set(RDF.namespace, "rdf");
  }

  start(): string {
    const declarations = [...this.prefixOfNamespace].map(([namespace, prefix]) =>
      xmlAttribute(`xmlns:${prefix}`, namespace),
    );
    return `<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF${declarations.join("\n        ")}>\n`;
  }

  quad({ subject, predicate, object }: Quad): string {
    let text = "";
    if (!this.subject?.equals(subject)) {
      text = `${this.closeSubject()}  <rdf:Description${nodeAttribute("rdf:about", subject)}>\n`;
      this.subject = subject;
    }
    text += `    ${this.property(predicate.value, object)}\n`;
    const forbidden = NOT_XML.exec(text)?.[0];
    if (forbidden === undefined) return text;
    const code = forbidden.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
    throw cannotHold(`the character U+${code}, found in <${predicate.value}> of ${subject.value}`);
  }

  end(): string {
    return `${this.closeSubject()}</rdf:RDF>\n`;
  }

  private closeSubject(): string {
    return this.subject ? "  </rdf:Description>\n" : "";
  }

  private property(predicate: string, object: Term): string {
    const local = LOCAL_NAME.exec(predicate)?.[0] ?? "";
    const namespace = predicate.slice(0, predicate.length - local.length);
    if (!local || RESERVED_NAMESPACES.has(namespace) || SYNTAX_NAMES.has(predicate)) {
      throw cannotHold(`the predicate <${predicate}>, which cannot be written as the name of a property element`);
    }
    const prefix = this.prefixOfNamespace.get(namespace);
    const name = prefix ? `${prefix}:${local}` : local;
    const opening = `<${name}${prefix ? "" : xmlAttribute("xmlns", namespace)}`;
    if (object.termType !== "Literal") return `${opening}${nodeAttribute("rdf:resource", object)}/>`;
    let type = "";
    if (object.language) type = xmlAttribute("xml:lang", object.language);
    else if (object.datatype.value !== XSD.string) type = xmlAttribute("rdf:datatype", object.datatype.value);
    return `${opening}${type}>${escapeXmlText(object.value)}</${name}>`;
  }
}

function nodeAttribute(iriAttribute: string, node: Term): string {
  if (node.termType === "NamedNode") return xmlAttribute(iriAttribute, node.value);
  // A label may start with a digit, and an XML name may not.
  return xmlAttribute("rdf:nodeID", `b${writableBlankLabel(node.value)}`);
}

function cannotHold(what: string): PeriplusError {
  return new PeriplusError("unsupported", `RDF/XML cannot hold ${what}; use another format, such as Turtle`);
}
