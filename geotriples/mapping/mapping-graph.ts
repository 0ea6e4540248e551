import type { Quad, Term } from "@rdfjs/types";
import { messageOf, PeriplusError, RDF } from "../../rdf/index.ts";
import { CSVW, D2RQ, PP, RML, RML_CORE, RR, RRX } from "./namespaces.ts";

/** The dialects give the same things the same local names, so those are all that a reader asks by. */
const MERGED = [RR, RML, RML_CORE, RRX, D2RQ, CSVW];

function keyOf(predicate: string): string {
  const namespace = MERGED.find((candidate) => predicate.startsWith(candidate));
  return namespace ? predicate.slice(namespace.length) : predicate.replace(PP, "pp:");
}

export function localName(iri: string): string {
  return iri.slice(iri.search(/[^#/]*$/));
}

export function mappingError(message: string): PeriplusError {
  return new PeriplusError("syntax", message);
}

/** The statements of a mapping document, by subject. */
export class MappingGraph {
  readonly prefixes: Record<string, string> = {};
  readonly subjects: Term[] = [];
  readonly #statements = new Map<string, Map<string, Quad[]>>();

  static async parse(text: string, label: string, base: string): Promise<MappingGraph> {
    const { Parser } = await import("n3");
    const graph = new MappingGraph();
    await new Promise<void>((resolve, reject) => {
      new Parser({ baseIRI: base, format: "text/turtle" }).parse(
        text,
        (error, quad) => (error ? reject(error) : quad ? graph.#add(quad) : resolve()),
        (prefix, namespace) => {
          graph.prefixes[prefix] = namespace.value;
        },
      );
    }).catch((error) => {
      throw mappingError(`${label} is not valid Turtle: ${messageOf(error)}`);
    });
    return graph;
  }

  #add(quad: Quad): void {
    const { subject, predicate } = quad;
    const id = subject.termType + subject.value;
    const known = this.#statements.get(id) ?? new Map<string, Quad[]>();
    if (known.size === 0) this.subjects.push(subject);
    this.#statements.set(id, known);
    const key = keyOf(predicate.value);
    const others = known.get(key) ?? [];
    if (!others.some(({ object }) => object.equals(quad.object))) known.set(key, [...others, quad]);
  }

  statements(node: Term, key: string): Quad[] {
    return this.#statements.get(node.termType + node.value)?.get(key) ?? [];
  }

  all(node: Term, key: string): Term[] {
    return this.statements(node, key).map(({ object }) => object);
  }

  one(node: Term, key: string): Term | undefined {
    const [first, second] = this.all(node, key);
    if (second) throw mappingError(`it has more than one ${key} in one place`);
    return first;
  }

  text(node: Term, key: string): string | undefined {
    return this.one(node, key)?.value;
  }

  /** The members of a list, or else the node alone. */
  members(node: Term): Term[] {
    const members: Term[] = [];
    if (node.value !== RDF.nil && !this.one(node, RDF.first)) return [node];
    for (
      let rest: Term | undefined = node;
      rest && members.length <= this.subjects.length;
      rest = this.one(rest, RDF.rest)
    ) {
      members.push(...this.all(rest, RDF.first));
    }
    return members;
  }
}
