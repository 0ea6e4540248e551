import type { Term } from "@rdfjs/types";
import { writableBlankLabel } from "../names.ts";
import { termToNTriples } from "../ntriples-term.ts";
import type { QuadWriter } from "./quad-writer.ts";

/** A term in the syntax that N-Triples and Turtle share. */
export function plainTerm(term: Term): string {
  return term.termType === "BlankNode" ? `_:${writableBlankLabel(term.value)}` : termToNTriples(term);
}

export function lineWriter(): QuadWriter {
  return {
    start: () => "",
    quad({ subject, predicate, object, graph }) {
      const name = graph.termType === "DefaultGraph" ? "" : ` ${plainTerm(graph)}`;
      return `${plainTerm(subject)} ${plainTerm(predicate)} ${plainTerm(object)}${name} .\n`;
    },
    end: () => "",
  };
}
