import type { Command } from "commander";
import type { ResourceOptions } from "../../index.ts";
import { examples, withResourceFlags } from "../flags.ts";
import { sparqlText } from "../input.ts";
import type { OutputFlags } from "../output.ts";
import { type QueryFlags, queryOptionsOf, withQueryFlags } from "../query-flags.ts";
import { withStore } from "../store-session.ts";
import { printWarning } from "../wording.ts";

interface Flags extends QueryFlags, ResourceOptions, OutputFlags {
  file?: string;
  explain?: boolean;
}

export function addQuery(program: Command): void {
  const command = program
    .command("query")
    .summary("answer a SPARQL or GeoSPARQL query")
    .description("Answer a query. Common prefixes such as rdfs:, geo: and geof: need no declaration.")
    .argument("<store>", "the store's folder")
    .argument("[sparql]", "the query; without it or --file, standard input")
    .option("-f, --file <file>", "read the query from a file")
    .option(
      "--format <format>",
      "table, json, xml, csv, tsv, geojson, kml, arrow or geoparquet; for graphs ttl, nt, nq, trig, rdfxml or jsonld " +
        "(default: from -o's extension, or else table or ttl)",
    )
    .option("-o, --output <file>", "write to a file; .gz compresses it")
    .option("--explain", "run the query, but print its plan, SQL, index use and timings")
    .addHelpText(
      "after",
      examples(
        "periplus query places 'SELECT ?name { ?place rdfs:label ?name } LIMIT 10'",
        "periplus query places --file near-athens.rq -o near-athens.geojson",
        "periplus query places --format csv --timeout 30s < report.rq",
      ),
    )
    .action(query);
  withResourceFlags(withQueryFlags(command));
}

async function query(path: string, argument: string | undefined, flags: Flags, command: Command): Promise<void> {
  const { chosenFormat, writeOutput, writeResult } = await import("../output.ts");
  // A mistyped format is reported before any work is done.
  const asked = chosenFormat(flags);
  const sparql = await sparqlText(command, argument, flags.file);
  await withStore(path, flags, async (store, signal) => {
    const options = { ...(await queryOptionsOf(flags)), signal, onWarning: printWarning };
    if (flags.explain) {
      const explanation = await store.explain(sparql, options);
      const text = asked === "json" ? `${JSON.stringify(explanation, null, 2)}\n` : explanation.text;
      return writeOutput([text], flags.output, signal);
    }
    const result = await store.query(sparql, options);
    const format = chosenFormat(flags, result.form) ?? (result.form === "graph" ? "ttl" : "table");
    await writeResult(result, format, flags.output, signal);
  });
}
