import type { Literal, NamedNode } from "@rdfjs/types";
import type { ContextDefinition, Term, TermIri, TermLiteral } from "@traqula/rules-sparql-1-1";
import { factory, resolveIri } from "../../rdf/index.ts";
import { constant, freshVariable, type Slot, variable } from "../algebra.ts";
import { MisplacedText } from "./syntax-error.ts";

const HAS_SCHEME = /^[a-z][a-z0-9+.-]*:/i;

/** What the names in one part of a request mean: its base, prefixes, variables and blank nodes. */
export class Names {
  /** The text of the request. */
  readonly source: string;
  base: string | undefined;
  readonly prefixes: Map<string, string>;
  /** Our name for a variable of the text. */
  variable = (name: string) => name;
  readonly #blankNodes = new Map<string, string>();
  /** The blank node labels of all blocks so far. No two blocks may share one. */
  #labels = new Set<string>();

  constructor(source: string, base: string | undefined, prefixes: Map<string, string>) {
    this.source = source;
    this.base = base;
    this.prefixes = prefixes;
  }

  declare(definitions: readonly ContextDefinition[]): void {
    for (const definition of definitions) {
      if (definition.subType === "base") this.base = this.iri(definition.value);
      else this.prefixes.set(definition.key, this.iri(definition.value));
    }
  }

  /** For a subquery: what it does not project gets other names, and so cannot meet the variables outside. */
  hidingAllBut(projected: readonly string[]): Names {
    const suffix = freshVariable("");
    return this.#derived((name) => (projected.includes(name) ? this.variable(name) : name + suffix), this.#labels);
  }

  /** For another basic graph pattern, or another INSERT DATA. */
  forNextBlock(): Names {
    return this.#derived(this.variable, this.#labels);
  }

  /** Free to use any blank node label again, as a template is. */
  afresh(): Names {
    return this.#derived(this.variable, new Set());
  }

  /** With the variables under the names that the text gives them. */
  asWritten(): Names {
    return this.#derived((name) => name, this.#labels);
  }

  #derived(rename: (name: string) => string, labels: Set<string>): Names {
    const names = new Names(this.source, this.base, this.prefixes);
    names.variable = rename;
    names.#labels = labels;
    return names;
  }

  /** The variables that stand for the blank nodes met so far. */
  get blankVariables(): string[] {
    return [...this.#blankNodes.values()];
  }

  iri(term: TermIri): string {
    if ("prefix" in term && term.prefix !== undefined) {
      const namespace = this.prefixes.get(term.prefix);
      if (namespace === undefined) throw new MisplacedText(term, `the prefix "${term.prefix}:" is not declared`);
      return namespace + term.value.replace(/\\(.)/g, "$1");
    }
    if (HAS_SCHEME.test(term.value)) return term.value;
    const resolved = this.base === undefined ? undefined : resolveIri(term.value, this.base);
    if (resolved === undefined)
      throw new MisplacedText(term, `the IRI <${term.value}> is relative, and there is no BASE to resolve it`);
    return resolved;
  }

  value(term: TermIri | TermLiteral): NamedNode | Literal {
    if (term.subType === "namedNode") return factory.namedNode(this.iri(term));
    const { value, langOrIri } = term;
    if (typeof langOrIri === "object") return factory.literal(value, factory.namedNode(this.iri(langOrIri)));
    return factory.literal(value, langOrIri?.toLowerCase());
  }

  slot(term: Term): Slot {
    if (term.subType === "variable") return variable(this.variable(term.value));
    if (term.subType !== "blankNode") return constant(this.value(term));
    const known = this.#blankNodes.get(term.label);
    if (known) return variable(known);
    if (this.#labels.has(term.label)) throw new MisplacedText(term, "this blank node stands in an earlier block too");
    const name = freshVariable("blank");
    this.#labels.add(term.label);
    this.#blankNodes.set(term.label, name);
    return variable(name);
  }
}
