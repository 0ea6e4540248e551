import { statSync } from "node:fs";
import type { Command } from "commander";
import type { ResourceOptions } from "../../index.ts";
import { examples, quietFlag, setting, withResourceFlags } from "../flags.ts";
import {
  chosenInputFormat,
  type GeodataFlags,
  geodataOptions,
  inputFormatFlag,
  mappingFlag,
  withGeodataFlags,
} from "../geodata-flags.ts";
import { inputsOf } from "../input.ts";
import { untilInterrupted } from "../interruption.ts";
import { ProgressBar } from "../progress-bar.ts";
import { counted, secondsText } from "../wording.ts";

export interface TransformFlags extends GeodataFlags, ResourceOptions {
  output?: string;
  format?: string;
  inputFormat?: string;
  partitioned?: boolean;
  quiet?: boolean;
}

const FORMATS = "nt, nq, ttl, trig, rdfxml or jsonld";

export function addTransform(program: Command): void {
  const command = program
    .command("transform")
    .summary("turn geospatial data into RDF")
    .description("Turn geospatial data into RDF, by a generated mapping or by your own.")
    .argument("[input...]", "files, folders, globs or a postgresql:// URL; - is standard input")
    .addOption(mappingFlag())
    .option("--base <iri>", "what the IRIs of features and relative IRIs start with (default: http://example.org/)")
    .option("-o, --output <path>", "write to a file, which .gz compresses; or to a folder, a file for each partition")
    .option("--format <format>", `${FORMATS} (default: from -o's extension, or else nt)`)
    .option("--partitioned", "take -o for a folder, even if it does not exist or end in /")
    .addOption(inputFormatFlag())
    .addOption(setting("--skip-errors", "leave out values and rows that cannot be read, and list them"))
    .addOption(quietFlag())
    .addHelpText(
      "after",
      examples(
        "periplus transform roads.shp -o roads.nt",
        "periplus transform wells.csv --crs EPSG:2100 --to-crs CRS84 --format ttl",
        "periplus transform 'tiles/*.shp' --mapping roads.rml.ttl -o parts/",
      ),
    )
    .action(runTransform);
  withResourceFlags(withGeodataFlags(command));
}

export async function runTransform(names: string[], flags: TransformFlags, command: Command): Promise<void> {
  const { transform } = await import("../../index.ts");
  const { rdfFormatOfMediaType, rdfFormatOfName } = await import("../../rdf/index.ts");
  const format =
    flags.format === undefined
      ? undefined
      : (rdfFormatOfName(flags.format) ??
        rdfFormatOfMediaType(flags.format) ??
        command.error(`error: there is no format ${flags.format}: --format takes ${FORMATS}`));
  const inputFormat = await chosenInputFormat(flags.inputFormat, command);
  const path = flags.output === "-" || flags.output === "/dev/stdout" ? undefined : flags.output;
  const isFolder =
    path !== undefined && (/[/\\]$/.test(path) || statSync(path, { throwIfNoEntry: false })?.isDirectory());
  const bar = new ProgressBar(flags.quiet || path === undefined);
  const { onSkipped } = bar;
  const options = {
    ...geodataOptions(flags, bar),
    format,
    inputFormat,
    onSkipped,
    output: path ?? process.stdout,
    partitioned: flags.partitioned || isFolder,
  };
  try {
    const { statements, seconds } = await untilInterrupted(async (signal) => {
      const inputs =
        names.length === 0 && flags.mapping
          ? []
          : await inputsOf(names, signal, command, "a file or a --mapping, or pipe a file in");
      return bar.during((draw) =>
        transform(inputs, { ...options, signal, onProgress: (progress) => draw({ phase: "writing", ...progress }) }),
      );
    });
    if (!flags.quiet) console.error(`Wrote ${counted(statements, "statement")} in ${secondsText(seconds)}.`);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
  }
}
