import { setImmediate } from "node:timers/promises";
import type { Quad } from "@rdfjs/types";
import { PeriplusError, RDF_FORMATS, type RdfFormat, writeRdf } from "../../rdf/index.ts";
import type { PackedBytes } from "../../storage/index.ts";
import type { Row } from "./document.ts";
import { checkFormat } from "./formats.ts";
import type { GraphResult } from "./query-result.ts";

/** A graph or a dataset. Each iteration computes it anew. */
export interface GraphSource {
  quads(): AsyncIterable<Quad[]>;
  /** Batches of N-Triples or N-Quads lines that DuckDB has made. */
  lines(): AsyncIterable<PackedBytes>;
  /** Whether some quads are in named graphs. */
  hasGraphs: boolean;
  prefixes: Record<string, string>;
}

export function graphResult(graph: GraphSource): GraphResult {
  return {
    form: "graph",
    async *[Symbol.asyncIterator]() {
      for await (const batch of graph.quads()) yield* batch;
    },
    async toArray() {
      const all: Quad[] = [];
      for await (const batch of graph.quads()) for (const quad of batch) all.push(quad);
      return all;
    },
    serialize(format, options = {}) {
      checkFormat(format, "graph");
      if (format === "table") return writeQuadTable(graph, options.columns);
      const { label, holdsGraphs } = RDF_FORMATS[format as RdfFormat];
      if (graph.hasGraphs && !holdsGraphs) {
        throw new PeriplusError(
          "usage",
          `${label} cannot hold named graphs: use nq, trig or jsonld, or choose one graph`,
        );
      }
      return format === "nt" || format === "nq" ? writeLines(graph) : writeDocument(graph, format as RdfFormat);
    },
  };
}

async function* writeLines(graph: GraphSource): AsyncGenerator<Uint8Array> {
  for await (const { bytes } of graph.lines()) yield bytes;
}

async function* writeDocument(graph: GraphSource, format: RdfFormat): AsyncGenerator<Uint8Array> {
  for await (const text of writeRdf(graph.quads(), { format, prefixes: graph.prefixes })) {
    yield Buffer.from(text);
    await setImmediate();
  }
}

async function* writeQuadTable(graph: GraphSource, columns?: number): AsyncGenerator<Uint8Array> {
  const places = (["subject", "predicate", "object", "graph"] as const).slice(0, graph.hasGraphs ? 4 : 3);
  async function* rows() {
    for await (const batch of graph.quads()) {
      yield batch.map(
        (quad) => places.map((at) => (quad[at].termType === "DefaultGraph" ? undefined : quad[at])) as Row,
      );
    }
  }
  yield* (await import("./table.ts")).writeTable(places, rows(), columns);
}
