import type { Command } from "commander";
import type { LoadOptions, ResourceOptions } from "../../index.ts";
import { examples, quietFlag, setting, withArrangementFlags, withResourceFlags } from "../flags.ts";
import { type GeodataFlags, geodataFormat, geodataOptions, mappingFlag, withGeodataFlags } from "../geodata-flags.ts";
import { inputsOf } from "../input.ts";
import { printLoadReport } from "../load-report.ts";
import { ProgressBar } from "../progress-bar.ts";
import { withNewOrOldStore } from "../store-session.ts";

interface LoadFlags
  extends ResourceOptions,
    GeodataFlags,
    Pick<
      LoadOptions,
      "graph" | "base" | "layout" | "curve" | "timeProperty" | "replace" | "skipErrors" | "assumeLonLat"
    > {
  format?: string;
  quiet?: boolean;
}

const FORMATS = "nt, nq, ttl, trig, rdfxml, jsonld, parquet, or a geospatial format such as csv or geojson";

export function addLoad(program: Command): void {
  const command = program
    .command("load")
    .summary("create a store, or add to it")
    .description("Create a store, or add to it, in one commit. A load that fails changes nothing.")
    .argument("<store>", "the store's folder")
    .argument("[input...]", "RDF or geospatial files, folders, globs or a postgresql:// URL; - is standard input")
    .option("--graph <iri>", "the named graph for triples that name none")
    .option("--replace", "empty that graph first, or without --graph the default graph")
    .option("--base <iri>", "resolve relative IRIs against this, and start the IRIs of features with it")
    .addOption(mappingFlag())
    .option("--format <format>", `${FORMATS} (default: from the name or the content)`)
    .addOption(setting("--skip-errors", "go on after a syntax error, and list what was skipped"))
    .addOption(setting("--assume-lon-lat", "read EPSG:4326 coordinates as longitude first"))
    .addOption(quietFlag())
    .addHelpText(
      "after",
      examples(
        "periplus load places countries.ttl 'cities/*.nt.gz'",
        "periplus load places roads.shp stations.csv",
        "periplus load places rivers.rdf --graph http://example.org/rivers --replace",
        "bzcat planet.nt.bz2 | periplus load planet - --memory 2GB --skip-errors",
      ),
    )
    .action(load);
  withResourceFlags(withArrangementFlags(withGeodataFlags(command)));
}

async function load(path: string, names: string[], flags: LoadFlags, command: Command): Promise<void> {
  const { graph, base, layout, curve, timeProperty, replace, skipErrors, assumeLonLat } = flags;
  const format = flags.format === undefined ? undefined : await tripleFormat(flags.format, command);
  const bar = new ProgressBar(flags.quiet);
  const { onSkipped } = bar;
  const report = await withNewOrOldStore(path, flags, async (store, signal) => {
    const inputs =
      names.length === 0 && flags.mapping
        ? []
        : await inputsOf(names, signal, command, "a file to load, or pipe one in");
    const options = {
      graph,
      base,
      format,
      layout,
      curve,
      timeProperty,
      replace,
      skipErrors,
      assumeLonLat,
      onSkipped,
      signal,
    };
    return bar.during((onProgress) => store.load(inputs, { ...geodataOptions(flags, bar), ...options, onProgress }));
  });
  printLoadReport(report, flags.quiet);
}

async function tripleFormat(name: string, command: Command): Promise<LoadOptions["format"]> {
  const { rdfFormatOfMediaType, rdfFormatOfName } = await import("../../rdf/index.ts");
  const format = name.toLowerCase() === "parquet" ? "parquet" : (rdfFormatOfName(name) ?? rdfFormatOfMediaType(name));
  return (
    format ??
    (await geodataFormat(name)) ??
    command.error(`error: there is no format ${name}: --format takes ${FORMATS}`)
  );
}
