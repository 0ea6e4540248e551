import type { Literal, NamedNode } from "@rdfjs/types";
import type { ContextDefinition, Term, TermIri, TermLiteral } from "@traqula/rules-sparql-1-1";
import { factory, resolveIri } from "../../rdf/index.ts";
import { constant, freshVariable, type Slot, variable } from "../algebra.ts";
import { MisplacedText } from "./parser.ts";

const HAS_SCHEME = /^[a-z][a-z0-9+.-]*:/i;

/** What the names in one part of a request mean: its base, prefixes, variables and blank nodes. */
export class Names {
  base: string | undefined;
  readonly prefixes: Map<string, string>;
  /** Our name for a variable of the text. */
  readonly variable: (name: string) => string;
  readonly #blankNodes = new Map<string, string>();

  constructor(base: string | undefined, prefixes: Map<string, string>, rename = (name: string) => name) {
    this.base = base;
    this.prefixes = prefixes;
    this.variable = rename;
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
    return new Names(this.base, this.prefixes, (name) =>
      projected.includes(name) ? this.variable(name) : name + suffix,
    );
  }

  /** With blank nodes of its own, as a template has. */
  afresh(): Names {
    return new Names(this.base, this.prefixes, this.variable);
  }

  /** The variables that stand for the blank nodes met so far. */
  get blankVariables(): string[] {
    return [...this.#blankNodes.values()];
  }

  iri(term: TermIri): string {
    if ("prefix" in term && term.prefix !== undefined) {
      const namespace = this.prefixes.get(term.prefix);
      if (namespace === undefined)
        throw new MisplacedText(`${term.prefix}:${term.value}`, `the prefix "${term.prefix}:" is not declared`);
      return namespace + term.value.replace(/\\(.)/g, "$1");
    }
    if (HAS_SCHEME.test(term.value)) return term.value;
    const resolved = this.base === undefined ? undefined : resolveIri(term.value, this.base);
    if (resolved === undefined)
      throw new MisplacedText(
        `<${term.value}>`,
        `the IRI <${term.value}> is relative, and there is no BASE to resolve it`,
      );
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
    const name = this.#blankNodes.get(term.label) ?? freshVariable("blank");
    this.#blankNodes.set(term.label, name);
    return variable(name);
  }
}
