// The quads of expanded JSON-LD: https://www.w3.org/TR/json-ld11-api/#deserialize-json-ld-to-rdf-algorithm
// The library's own conversion takes quadratic time, drops what is no RDF in silence, and renames blank nodes.
import type { BlankNode, DataFactory, Literal, NamedNode, Quad } from "@rdfjs/types";
import { canonicalDouble } from "../literal-value.ts";
import { RDF, XSD } from "../vocabularies.ts";

/** A node, a list or a value. A node's other keys are its properties. */
export interface Expanded {
  "@id"?: string;
  "@type"?: string | string[];
  "@value"?: unknown;
  "@language"?: string;
  "@direction"?: "ltr" | "rtl";
  "@list"?: Expanded[];
  "@graph"?: Expanded[];
  "@included"?: Expanded[];
  "@reverse"?: Record<string, Expanded[]>;
}

type Resource = NamedNode | BlankNode;

const JSON_LITERAL = `${RDF.namespace}JSON`;

export function quadsOfExpanded(nodes: readonly Expanded[], factory: DataFactory<Quad>): Quad[] {
  const quads: Quad[] = [];
  const writer = new GraphWriter(factory, factory.defaultGraph(), quads);
  for (const node of nodes) writer.node(node);
  return quads;
}

class GraphWriter {
  readonly #factory: DataFactory<Quad>;
  readonly #graph: Quad["graph"];
  readonly #quads: Quad[];

  constructor(factory: DataFactory<Quad>, graph: Quad["graph"], quads: Quad[]) {
    this.#factory = factory;
    this.#graph = graph;
    this.#quads = quads;
  }

  /** Writes all that a node says, and gives the node. */
  node(node: Expanded): Resource {
    const subject = this.#resource(node["@id"]);
    for (const type of [node["@type"] ?? []].flat()) this.#add(subject, RDF.type, this.#resource(type));
    for (const [property, values] of Object.entries(node)) {
      if (!property.startsWith("@")) for (const value of values) this.#add(subject, property, this.#object(value));
    }
    for (const [property, others] of Object.entries(node["@reverse"] ?? {})) {
      for (const other of others) this.#add(this.node(other), property, subject);
    }
    for (const other of node["@included"] ?? []) this.node(other);
    for (const member of node["@graph"] ?? []) new GraphWriter(this.#factory, subject, this.#quads).node(member);
    return subject;
  }

  #add(subject: Resource, property: string, object: Resource | Literal): void {
    this.#quads.push(this.#factory.quad(subject, this.#resource(property) as NamedNode, object, this.#graph));
  }

  #resource(id?: string): Resource {
    return id === undefined || id.startsWith("_:")
      ? this.#factory.blankNode(id?.slice(2))
      : this.#factory.namedNode(id);
  }

  #object(value: Expanded): Resource | Literal {
    if ("@value" in value) return this.#literal(value);
    return value["@list"] ? this.#list(value["@list"]) : this.node(value);
  }

  #list(items: readonly Expanded[]): Resource {
    const cells = [...items.map(() => this.#resource()), this.#resource(RDF.nil)];
    for (const [at, item] of items.entries()) {
      this.#add(cells[at], RDF.first, this.#object(item));
      this.#add(cells[at], RDF.rest, cells[at + 1]);
    }
    return cells[0];
  }

  #literal({ "@value": value, "@type": given, "@language": language, "@direction": direction }: Expanded): Literal {
    const [lexical, datatype] = lexicalFormOf(value, given as string | undefined);
    const isText = language !== undefined || direction;
    return this.#factory.literal(
      lexical,
      isText ? { language: language ?? "", direction } : this.#factory.namedNode(datatype),
    );
  }
}

function lexicalFormOf(value: unknown, datatype: string | undefined): [lexical: string, datatype: string] {
  if (datatype === "@json") return [canonicalJson(value), JSON_LITERAL];
  if (typeof value !== "number")
    return [String(value), datatype ?? (typeof value === "boolean" ? XSD.boolean : XSD.string)];
  if (Number.isInteger(value) && Math.abs(value) < 1e21 && datatype !== XSD.double) {
    return [String(value), datatype ?? XSD.integer];
  }
  return [canonicalDouble(value), datatype ?? XSD.double];
}

/** RFC 8785. */
function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${canonicalJson(member)}`).join()}}`;
}
