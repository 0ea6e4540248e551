import { mkdir, readdir, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import type {
  GenerationOptions,
  GeodataFormat,
  GeodataInput,
  MappingOptions,
  Output,
  Run,
  RunContext,
} from "../geotriples/index.ts";
import { PeriplusError, RDF_FORMATS, type RdfFormat, rdfFormatOfPath } from "../rdf/index.ts";
import { withScratch, writeWholeFile } from "../storage/index.ts";
import { type DataInput, sortInputs } from "./load-inputs.ts";
import { openResources, type ResourceOptions } from "./resources.ts";

/** A string is a file, a folder, a glob or a `postgresql://` URL. */
export type MappingInput = string | DataInput;

export interface GenerateMappingOptions
  extends GenerationOptions,
    ResourceOptions,
    Pick<RunContext, "signal" | "onWarning"> {
  /** Overrides what the names and contents of files suggest. */
  inputFormat?: GeodataFormat;
}

export interface TransformOptions extends GenerateMappingOptions, MappingOptions, Pick<RunContext, "onSkipped"> {
  /** A file, which is gzipped if its name ends in .gz; a stream, which is left open; or with `partitioned` a folder. */
  output: string | NodeJS.WritableStream;
  /** By default as the output's name says; or else N-Triples, or N-Quads if the mapping names graphs. */
  format?: RdfFormat;
  /** Write a file for each partition. */
  partitioned?: boolean;
  onProgress?(progress: { fraction: number; statements: number }): void;
}

export interface TransformReport {
  /** Repeats included. */
  statements: number;
  files: string[];
  skippedCount: number;
  warnings: string[];
  seconds: number;
}

/**
 * Writes the RML, or for a database the R2RML, that `transform` and `Store.load` would use by themselves.
 *
 * @example
 * const turtle = await generateMapping("roads.shp", { base: "http://example.com/" });
 */
export function generateMapping(
  inputs: MappingInput | readonly MappingInput[],
  options: GenerateMappingOptions = {},
): Promise<string> {
  return withRun(inputs, options, async (geodata, run) =>
    (await import("../geotriples/index.ts")).generateMappingText(geodata, run),
  );
}

/**
 * Turns geospatial data into RDF. With a mapping, the inputs stand in for the sources that it names, and may be none.
 *
 * @example
 * await transform("roads.shp", { output: "roads.nt" });
 */
export function transform(
  inputs: MappingInput | readonly MappingInput[],
  options: TransformOptions,
): Promise<TransformReport> {
  const started = performance.now();
  return withRun(inputs, options, async (geodata, run) => {
    const { planInputs, Output } = await import("../geotriples/index.ts");
    const { output: target, partitioned, signal } = options;
    if (partitioned && typeof target !== "string")
      throw new PeriplusError("usage", "Partitions need a folder to go in: name it with -o");
    const format = options.format ?? (typeof target === "string" && !partitioned ? rdfFormatOfPath(target) : undefined);
    const onProgress = (fraction: number) => options.onProgress?.({ fraction, statements: output.statements });
    const output: Output = new Output(await planInputs(geodata, run), run, format, onProgress);
    let files: string[] = [];
    if (typeof target !== "string") await pipeline(output.document(), target, { signal, end: false });
    else if (partitioned) files = await writePartitions(output, target);
    else files = [await writeWholeFile(output.document(), target, signal)];
    if (output.statements === 0) run.warn("no statement was made: the input is empty, or the mapping does not fit it");
    const { skippedCount } = run;
    return {
      statements: output.statements,
      files,
      skippedCount,
      warnings: run.finish(),
      seconds: (performance.now() - started) / 1000,
    };
  });
}

async function withRun<Result>(
  inputs: MappingInput | readonly MappingInput[],
  options: Partial<TransformOptions>,
  work: (geodata: GeodataInput[], run: Run) => Promise<Result>,
): Promise<Result> {
  const { Run } = await import("../geotriples/index.ts");
  const { mapping, inputFormat: format, signal, onSkipped, onWarning } = options;
  const { executor, close } = await openResources(options);
  return withScratch(executor.isRemote ? sharedFolderOf(options) : undefined, async (scratch) => {
    const run = new Run(options, { executor, scratch, signal, onSkipped, onWarning });
    const { rdf, geodata, ignored } = await sortInputs([inputs].flat(), { format, mapping }, scratch, true);
    if (rdf.length > 0)
      throw new PeriplusError("input", `${rdf[0].label} is RDF already or empty; a mapping goes after --mapping`);
    if (geodata.length === 0 && mapping === undefined) throw new PeriplusError("usage", "Name an input or a mapping");
    for (const file of ignored) run.warn(`ignored ${file}, which is in no format that Periplus reads`);
    return work(geodata, run);
  }).finally(close);
}

/** Where a cluster's workers can be expected to see temporary files: with the output, or else in the current folder. */
function sharedFolderOf({ output, partitioned }: Partial<TransformOptions>): string {
  if (typeof output !== "string" || output.startsWith("/dev/")) return ".";
  return partitioned ? output : dirname(output);
}

const PARTITION_NAME = /^part-\d{5,}\.\w+$/;

/** The files appear together at the end, and replace all those of an earlier run. */
async function writePartitions(output: Output, folder: string): Promise<string[]> {
  await mkdir(folder, { recursive: true });
  const nameOf = (index: number) => `part-${String(index).padStart(5, "0")}${RDF_FORMATS[output.format].extensions[0]}`;
  return withScratch(folder, async (drafts) => {
    const written: string[] = [];
    for await (const path of output.files((index) => join(drafts, nameOf(index)))) written.push(path);
    for (const name of await readdir(folder)) if (PARTITION_NAME.test(name)) await rm(join(folder, name));
    for (const [index, path] of written.entries()) await rename(path, join(folder, nameOf(index)));
    return written.map((_, index) => join(folder, nameOf(index)));
  });
}
