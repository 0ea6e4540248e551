// What a store's RDFS statements say, in whichever graph they stand. Nodes go by their dictionary texts.
import { RDF, RDFS } from "../../rdf/index.ts";
import type { Snapshot } from "../../storage/index.ts";
import { BUILT_IN_AXIOMS } from "./built-in-schema.ts";

/** Pairs of nodes that a property links, which may form cycles. */
export class Links {
  readonly #forward = new Map<string, Set<string>>();
  readonly #backward = new Map<string, Set<string>>();

  add(subject: string, object: string): void {
    this.#forward.set(subject, (this.#forward.get(subject) ?? new Set()).add(object));
    this.#backward.set(object, (this.#backward.get(object) ?? new Set()).add(subject));
  }

  get nodes(): string[] {
    return [...new Set([...this.#forward.keys(), ...this.#backward.keys()])];
  }

  objectsOf(subject: string): string[] {
    return [...(this.#forward.get(subject) ?? [])];
  }

  /** These nodes and all that they lead to. */
  above(...nodes: string[]): string[] {
    return reachable(this.#forward, nodes);
  }

  /** This node and all that lead to it. */
  below(node: string): string[] {
    return reachable(this.#backward, [node]);
  }
}

function reachable(steps: ReadonlyMap<string, ReadonlySet<string>>, starts: readonly string[]): string[] {
  const found = new Set(starts);
  for (const node of found) for (const next of steps.get(node) ?? []) found.add(next);
  return [...found];
}

export interface Schema {
  classes: Links;
  properties: Links;
  domains: Links;
  ranges: Links;
  /** The classes that some node is said to be of. */
  assertedClasses: ReadonlySet<string>;
}

/** The different objects of these predicates that are nodes; `withSubjects`, each after its subject. */
export type ReadNodes = (predicates: readonly string[], withSubjects: boolean) => Promise<string[][]>;

const schemas = new WeakMap<Snapshot, Schema>();

export async function schemaOf(snapshot: Snapshot, read: ReadNodes): Promise<Schema> {
  const schema = schemas.get(snapshot) ?? (await readSchema(read));
  schemas.set(snapshot, schema);
  return schema;
}

async function readSchema(read: ReadNodes): Promise<Schema> {
  const builtIn = (predicate: string) => {
    const links = new Links();
    for (const axiom of BUILT_IN_AXIOMS) if (axiom[1] === predicate) links.add(axiom[0], axiom[2]);
    return links;
  };
  const properties = builtIn(RDFS.subPropertyOf);
  const withStated = async (predicate: string, links = builtIn(predicate)) => {
    for (const [subject, object] of await read(properties.below(predicate), true)) links.add(subject, object);
    return links;
  };
  // rdfs:subPropertyOf can have sub-properties itself.
  for (let known = 0; known < properties.below(RDFS.subPropertyOf).length; ) {
    known = properties.below(RDFS.subPropertyOf).length;
    await withStated(RDFS.subPropertyOf, properties);
  }
  return {
    properties,
    classes: await withStated(RDFS.subClassOf),
    domains: await withStated(RDFS.domain),
    ranges: await withStated(RDFS.range),
    assertedClasses: new Set((await read(properties.below(RDF.type), false)).flat()),
  };
}
