import { type Command, Option } from "commander";
import type { ResourceOptions } from "../../index.ts";
import { examples, withResourceFlags } from "../flags.ts";
import type { OutputFlags } from "../output.ts";
import { withStore } from "../store-session.ts";

interface Flags extends ResourceOptions, OutputFlags {
  graph?: string;
  defaultGraph?: boolean;
}

export function addExport(program: Command): void {
  const command = program
    .command("export")
    .description("write a store, or one of its graphs, as RDF")
    .argument("<store>", "the store's folder")
    .option("--format <format>", "nq, trig, jsonld, nt, ttl or rdfxml (default: from -o's extension, or else nq)")
    .option("-o, --output <file>", "write to a file; .gz compresses it")
    .option("--graph <iri>", "only the triples of this named graph")
    .addOption(new Option("--default-graph", "only the triples of the default graph").conflicts("graph"))
    .addHelpText(
      "after",
      examples(
        "periplus export places -o places.nq.gz",
        "periplus export places --graph http://example.org/rivers --format ttl",
      ),
    )
    .action(exportStore);
  withResourceFlags(command);
}

async function exportStore(path: string, flags: Flags, command: Command): Promise<void> {
  const { chosenFormat, writeResult } = await import("../output.ts");
  const format = chosenFormat(flags, "graph") ?? "nq";
  if (["geojson", "kml", "geoparquet"].includes(format))
    command.error(`error: export writes RDF. For ${format}, select the geometries with periplus query`);
  const graph = flags.defaultGraph ? null : flags.graph;
  await withStore(path, flags, (store, signal) =>
    writeResult(store.export({ graph, signal }), format, flags.output, signal),
  );
}
