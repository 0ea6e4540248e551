import type { Command } from "commander";
import type { ResourceOptions } from "../../index.ts";
import { examples, withResourceFlags } from "../flags.ts";
import {
  chosenInputFormat,
  type GeodataFlags,
  geodataOptions,
  inputFormatFlag,
  withGeodataFlags,
} from "../geodata-flags.ts";
import { inputsOf } from "../input.ts";
import { untilInterrupted } from "../interruption.ts";

export interface MappingFlags extends GeodataFlags, ResourceOptions {
  output?: string;
  inputFormat?: string;
}

export function addMapping(program: Command): void {
  const command = program
    .command("mapping")
    .summary("write an editable mapping for geospatial data")
    .description("Write the RML mapping, or for a database the R2RML, that load and transform use when given none.")
    .argument("<input...>", "files, folders, globs or a postgresql:// URL; - is standard input")
    .option("--base <iri>", "what the IRIs of features and properties start with (default: http://example.org/)")
    .option("-o, --output <file>", "write to a file")
    .addOption(inputFormatFlag())
    .addHelpText(
      "after",
      examples(
        "periplus mapping roads.shp --base http://example.com/ -o roads.rml.ttl",
        "periplus mapping postgresql://me@localhost/gis --layer parcels",
      ),
    )
    .action(writeMapping);
  withResourceFlags(withGeodataFlags(command));
}

export async function writeMapping(names: string[], flags: MappingFlags, command: Command): Promise<void> {
  const { generateMapping } = await import("../../index.ts");
  const { writeOutput } = await import("../output.ts");
  const inputFormat = await chosenInputFormat(flags.inputFormat, command);
  await untilInterrupted(async (signal) => {
    const inputs = await inputsOf(names, signal, command, "a file, or pipe one in");
    await writeOutput(
      [await generateMapping(inputs, { ...geodataOptions(flags), inputFormat, signal })],
      flags.output,
      signal,
    );
  });
}
