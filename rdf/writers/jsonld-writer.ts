import type { Quad, Term } from "@rdfjs/types";
import { RDF, XSD } from "../vocabularies.ts";
import { plainTerm } from "./line-writer.ts";
import type { QuadWriter } from "./quad-writer.ts";

/** A subject with more values than this is written as several node objects, which keeps memory flat. */
const MAX_VALUES = 1000;

/** Writes expanded JSON-LD, a node object to a line. Every value is a string, so its lexical form is kept. */
export class JsonLdWriter implements QuadWriter {
  private first: Quad | undefined;
  private properties = new Map<string, unknown[]>();
  private valueCount = 0;
  private separator = "\n";

  start(): string {
    return "[";
  }

  quad(quad: Quad): string {
    const sameNode = this.first?.subject.equals(quad.subject) && this.first.graph.equals(quad.graph);
    const text = sameNode && this.valueCount < MAX_VALUES ? "" : this.flush();
    const isType = quad.predicate.value === RDF.type && quad.object.termType === "NamedNode";
    const key = isType ? "@type" : quad.predicate.value;
    const values = this.properties.get(key) ?? [];
    values.push(isType ? quad.object.value : valueObject(quad.object));
    this.properties.set(key, values);
    this.valueCount++;
    this.first ??= quad;
    return text;
  }

  end(): string {
    return `${this.flush()}\n]\n`;
  }

  private flush(): string {
    if (!this.first) return "";
    const { subject, graph } = this.first;
    const node = { "@id": identifier(subject), ...Object.fromEntries(this.properties) };
    const item = graph.termType === "DefaultGraph" ? node : { "@id": identifier(graph), "@graph": [node] };
    const text = `${this.separator}  ${JSON.stringify(item)}`;
    this.first = undefined;
    this.properties = new Map();
    this.valueCount = 0;
    this.separator = ",\n";
    return text;
  }
}

function identifier(node: Term): string {
  return node.termType === "BlankNode" ? plainTerm(node) : node.value;
}

function valueObject(term: Term): Record<string, string> {
  if (term.termType !== "Literal") return { "@id": identifier(term) };
  if (term.language) return { "@value": term.value, "@language": term.language };
  return term.datatype.value === XSD.string
    ? { "@value": term.value }
    : { "@value": term.value, "@type": term.datatype.value };
}
