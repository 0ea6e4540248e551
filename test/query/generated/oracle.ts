import oxigraph from "oxigraph";
import { PREFIXES, PROLOGUE, shortForm } from "../test-store.ts";
import type { Request } from "./queries.ts";

const graphOf = (name: string) => oxigraph.namedNode(PREFIXES[""] + name.slice(1));

/** oxigraph, with the same data as the store under test. */
export class Oracle {
  readonly #store = new oxigraph.Store();

  load(trig: string) {
    this.#store.load(PROLOGUE + trig, { format: "application/trig" });
  }

  update(text: string) {
    this.#store.update(PROLOGUE + text);
  }

  quads() {
    return this.#store.match();
  }

  query(request: Request) {
    const answer = this.#evaluate(request);
    // oxigraph repeats constructed triples that have a blank node.
    return request.text.startsWith("CONSTRUCT")
      ? [...new Map(answer.map((quad) => [String(quad), quad])).values()]
      : answer;
  }

  #evaluate({ text, from, fromNamed, unionDefaultGraph }: Request) {
    if (!from && !unionDefaultGraph) return this.#store.query(PROLOGUE + text);
    const within = (names: string[] | undefined) => (quad) =>
      names ? names.some((name) => graphOf(name).equals(quad.graph)) : quad.graph.termType === "NamedNode";
    const quads = this.quads();
    const merged = (from ? quads.filter(within(from)) : quads).map(({ subject, predicate, object }) =>
      oxigraph.triple(subject, predicate, object),
    );
    const dataset = new oxigraph.Store([...merged, ...quads.filter(within(fromNamed))]);
    try {
      return dataset.query(PROLOGUE + text);
    } finally {
      dataset.free();
    }
  }
}

/** Blank nodes go by their number of occurrences, which is quick and tells nearly as much as an isomorphism. */
export function linesOfRows(rows: [name: string, term][][]): string[] {
  const counts = new Map();
  for (const [, { termType, value }] of rows.flat()) {
    if (termType === "BlankNode") counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  const written = (term) => (term.termType === "BlankNode" ? `_:${counts.get(term.value)}` : shortForm(term));
  return rows.map((row) =>
    row
      .map(([name, term]) => `${name}=${written(term)}`)
      .sort()
      .join(" "),
  );
}

export function linesOfQuads(quads): string[] {
  const parts = (quad) => ["subject", "predicate", "object", ...(quad.graph.value ? ["graph"] : [])];
  return linesOfRows(quads.map((quad) => parts(quad).map((part) => [part, quad[part]]))).sort();
}
