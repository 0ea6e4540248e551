import type { Literal, Quad, Term } from "@rdfjs/types";
import { isPrefixName } from "../names.ts";
import { quoteString } from "../ntriples-term.ts";
import { RDF, XSD } from "../vocabularies.ts";
import { plainTerm } from "./line-writer.ts";
import type { QuadWriter } from "./quad-writer.ts";

const SIMPLE_LOCAL_NAME = /^(?:\w[\w-]*)?$/;

/** Only canonical forms go without quotes, since some parsers rewrite the others. */
const BARE_LITERALS = new Map<string, RegExp>([
  [XSD.integer, /^(?:0|-?[1-9]\d*)$/],
  [XSD.boolean, /^(?:true|false)$/],
]);

/** Writes Turtle, or TriG when quads have graphs. Consecutive quads share their graph, subject and predicate. */
export class TurtleWriter implements QuadWriter {
  private readonly prefixes: [prefix: string, namespace: string][];
  private previous: Quad | undefined;

  constructor(prefixes: [string, string][]) {
    this.prefixes = prefixes.filter(([prefix]) => isPrefixName(prefix) && !prefix.includes("."));
  }

  start(): string {
    return this.prefixes.map(([prefix, namespace]) => `@prefix ${prefix}: <${namespace}> .\n`).join("");
  }

  quad(quad: Quad): string {
    const text = this.upToObject(quad) + this.term(quad.object);
    this.previous = quad;
    return text;
  }

  end(): string {
    if (!this.previous) return "";
    return this.previous.graph.termType === "DefaultGraph" ? " .\n" : " .\n}\n";
  }

  private upToObject({ subject, predicate, graph }: Quad): string {
    const { previous } = this;
    const sameGraph = previous?.graph.equals(graph);
    const sameSubject = sameGraph && previous?.subject.equals(subject);
    if (sameSubject && previous?.predicate.equals(predicate)) return ", ";
    const indent = graph.termType === "DefaultGraph" ? "" : "  ";
    const verb = predicate.value === RDF.type ? "a" : this.term(predicate);
    if (sameSubject) return ` ;\n${indent}  ${verb} `;
    const statement = `${indent}${this.term(subject)} ${verb} `;
    if (sameGraph) return ` .\n${statement}`;
    const gap = previous || this.prefixes.length > 0 ? "\n" : "";
    return `${this.end()}${gap}${indent && `${this.term(graph)} {\n`}${statement}`;
  }

  private term(term: Term): string {
    if (term.termType === "Literal") return this.literal(term);
    if (term.termType === "NamedNode") {
      for (const [prefix, namespace] of this.prefixes) {
        if (!term.value.startsWith(namespace)) continue;
        const local = term.value.slice(namespace.length);
        if (SIMPLE_LOCAL_NAME.test(local)) return `${prefix}:${local}`;
      }
    }
    return plainTerm(term);
  }

  private literal(literal: Literal): string {
    const { value, language, datatype } = literal;
    if (language || datatype.value === XSD.string) return plainTerm(literal);
    return BARE_LITERALS.get(datatype.value)?.test(value) ? value : `${quoteString(value)}^^${this.term(datatype)}`;
  }
}
