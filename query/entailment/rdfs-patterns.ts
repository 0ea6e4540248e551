// https://www.w3.org/TR/rdf11-mt/#patterns-of-rdfs-entailment-informative , by rewriting each triple pattern.
import type { BlankNode, NamedNode } from "@rdfjs/types";
import { factory, RDF, RDFS } from "../../rdf/index.ts";
import { BLANK_PREFIX, type Snapshot } from "../../storage/index.ts";
import {
  call,
  freshVariable,
  iri,
  join,
  NOTHING,
  type Operation,
  type Slot,
  select,
  type Triple,
  triple,
  union,
  variable,
} from "../algebra.ts";
import { variablesOf } from "../algebra-walk.ts";
import { relatedBy } from "./relation-properties.ts";
import type { Links, Schema } from "./schema.ts";

const SCHEMA_PROPERTIES: string[] = [RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range];

export class RdfsPatterns {
  readonly #schema: Schema;
  readonly #snapshot: Snapshot;
  readonly #derivesRelations: boolean;

  constructor(schema: Schema, snapshot: Snapshot, derivesRelations: boolean) {
    this.#schema = schema;
    this.#snapshot = snapshot;
    this.#derivesRelations = derivesRelations;
  }

  /** Matches each triple that the store entails once. */
  entailing(pattern: Triple): Operation {
    const { predicate } = pattern;
    const ways =
      predicate.kind === "constant" ? this.#byProperty(pattern, predicate.term.value) : this.#byAnyProperty(pattern);
    const branches = ways.filter((way) => way !== NOTHING);
    if (branches.length === 0) return pattern;
    const [first] = branches;
    const isSet = branches.length === 1 && (first.kind === "triple" || first.kind === "related");
    return isSet ? first : select(union(branches), variablesOf(pattern), { distinct: true });
  }

  #byProperty(pattern: Triple, property: string): Operation[] {
    const below = this.#schema.properties.below(property);
    const stored = this.#stored(pattern, below);
    const asserted = stored.kind === "triple" ? stored : pattern;
    const related = below.flatMap(
      (one) => (this.#derivesRelations && relatedBy(one, asserted, this.#snapshot, this.#schema)) || [],
    );
    return [...(related.length > 0 ? related : [stored]), ...below.flatMap((one) => this.#inferred(pattern, one))];
  }

  #byAnyProperty(pattern: Triple): Operation[] {
    const { properties } = this.#schema;
    const stated = variable(freshVariable("property"));
    const lifted = this.#predicates().flatMap((one) =>
      properties
        .above(one)
        .slice(1)
        .map((above) => [one, above]),
    );
    const inferred = SCHEMA_PROPERTIES.flatMap((property) => {
      const names = table(
        [pattern.predicate],
        properties.above(property).map((one) => [one]),
      );
      return this.#inferred(pattern, property).map((way) => both(way, names));
    });
    return [pattern, both({ ...pattern, predicate: stated }, table([stated, pattern.predicate], lifted)), ...inferred];
  }

  /** The triples of one of the schema's own properties, beyond those that are stored. */
  #inferred(pattern: Triple, property: string): Operation[] {
    const { classes, properties, domains, ranges, assertedClasses } = this.#schema;
    switch (property) {
      case RDF.type:
        return [this.#bySubclass(pattern), this.#byUse(pattern, domains, false), this.#byUse(pattern, ranges, true)];
      case RDFS.subClassOf: {
        const named = [domains, ranges].flatMap((links) => links.nodes.flatMap((one) => links.objectsOf(one)));
        return [hierarchy(pattern, classes, [...assertedClasses, ...named])];
      }
      case RDFS.subPropertyOf:
        return [hierarchy(pattern, properties, this.#predicates())];
      case RDFS.domain:
      case RDFS.range: {
        const links = property === RDFS.domain ? domains : ranges;
        return [
          inGraph(
            pattern,
            links.nodes.flatMap((one) => links.objectsOf(one).map((type) => [one, type])),
          ),
        ];
      }
      default:
        return [];
    }
  }

  #bySubclass(pattern: Triple): Operation {
    const { classes, properties, assertedClasses } = this.#schema;
    const { object } = pattern;
    const pairs =
      object.kind === "constant"
        ? classes
            .below(object.term.value)
            .slice(1)
            .filter((one) => assertedClasses.has(one))
            .map((one) => [one, object.term.value])
        : [...assertedClasses].flatMap((one) =>
            classes
              .above(one)
              .slice(1)
              .map((above) => [one, above]),
          );
    const stated = variable(freshVariable("class"));
    return both(
      this.#stored({ ...pattern, object: stated }, properties.below(RDF.type)),
      table([stated, object], pairs),
    );
  }

  /** Types that a node has from being the subject, or else the object, of a property. */
  #byUse({ subject: node, object: type, graph }: Triple, declared: Links, asObject: boolean): Operation {
    const { classes, properties } = this.#schema;
    const typesOf = (property: string) =>
      classes.above(...properties.above(property).flatMap((one) => declared.objectsOf(one)));
    const pairs = this.#predicates().flatMap((property) => typesOf(property).map((one) => [property, one]));
    const [property, other] = [variable(freshVariable("property")), variable(freshVariable("other"))];
    const use = asObject ? triple(other, property, node, graph) : triple(node, property, other, graph);
    const giving = type.kind === "constant" && pairs.filter((pair) => matches(type, pair[1])).map(([one]) => one);
    const uses = giving ? this.#stored(use, giving) : both(use, table([property, type], pairs));
    return asObject && uses !== NOTHING ? join([uses], [call("!", call("isliteral", node))]) : uses;
  }

  /** The pattern with whichever of these predicates the store has. */
  #stored(pattern: Triple, predicates: readonly string[]): Operation {
    const [first, ...alternatives] = predicates.filter((one) => this.#snapshot.predicateId(one) !== undefined);
    if (first === undefined) return NOTHING;
    return { ...pattern, predicate: iri(first), ...(alternatives.length > 0 && { alternatives }) };
  }

  #predicates(): string[] {
    return this.#snapshot.predicates().map((predicate) => predicate.iri);
  }
}

/** The reflexive and transitive closure of the links, among their own nodes and the `others`. */
function hierarchy(pattern: Triple, links: Links, others: readonly string[]): Operation {
  const { subject, object } = pattern;
  const nodes = [...new Set([...links.nodes, ...others])];
  const pairs =
    object.kind === "constant"
      ? nodes.filter((one) => matches(object, one)).flatMap((top) => links.below(top).map((one) => [one, top]))
      : nodes.filter((one) => matches(subject, one)).flatMap((one) => links.above(one).map((above) => [one, above]));
  return inGraph(pattern, pairs);
}

/** The schema holds in every graph. */
function inGraph({ subject, object, graph }: Triple, pairs: readonly string[][]): Operation {
  const found = table([subject, object], pairs);
  return graph ? both({ kind: "graphs", graph }, found) : found;
}

function both(a: Operation, b: Operation): Operation {
  return a === NOTHING || b === NOTHING ? NOTHING : join([a, b]);
}

function matches(slot: Slot, node: string): boolean {
  return slot.kind === "variable" || (slot.term.termType === "NamedNode" && slot.term.value === node);
}

/** The rows of nodes that match the slots, as solutions. */
function table(slots: readonly Slot[], rows: readonly string[][]): Operation {
  const names = slots.map((slot) => (slot.kind === "variable" ? slot.name : undefined));
  const fits = (row: string[]) =>
    slots.every((slot, at) => matches(slot, row[at]) && (!names[at] || row[names.indexOf(names[at])] === row[at]));
  const variables = [...new Set(names.flatMap((name) => name ?? []))];
  const found = rows.filter(fits).map((row) => variables.map((name) => nodeOf(row[names.indexOf(name)])));
  return found.length > 0 ? { kind: "values", variables, rows: found } : NOTHING;
}

function nodeOf(text: string): NamedNode | BlankNode {
  return text.startsWith(BLANK_PREFIX) ? factory.blankNode(text.slice(BLANK_PREFIX.length)) : factory.namedNode(text);
}
