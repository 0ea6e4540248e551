import type { Quad } from "@rdfjs/types";
import { parseRdf } from "../../rdf/index.ts";
import {
  bytesOf,
  DEFAULT_GRAPH,
  liveTriples,
  nquadsLines,
  type PackedBytes,
  sql,
  subquery,
} from "../../storage/index.ts";
import type { Execution } from "./execution.ts";
import { inGraph } from "./graph-condition.ts";

export interface GraphSelection {
  /** One named graph, or with null the default graph, as triples. By default all graphs, as quads. */
  graph?: string | null;
}

/** The store's contents as N-Quads, straight from its tables. */
export async function* storedLines({ setting }: Execution, { graph }: GraphSelection): AsyncGenerator<PackedBytes> {
  const { snapshot, session } = setting;
  const condition = graph === undefined ? undefined : await inGraph(setting, graph);
  if (graph !== undefined && !condition) return;
  const live = liveTriples(snapshot, { condition });
  const triples = condition ? sql`SELECT * REPLACE (${DEFAULT_GRAPH} AS g) FROM ${subquery(live)}` : live;
  for await (const chunk of session.chunks(nquadsLines(snapshot, triples))) yield bytesOf(chunk, 0);
}

export function quadsOfLines(lines: AsyncIterable<PackedBytes>): AsyncIterable<Quad[]> {
  async function* bytes() {
    for await (const batch of lines) yield batch.bytes;
  }
  return parseRdf(bytes(), { format: "nq", source: "the store" });
}
