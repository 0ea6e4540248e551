import { createReadStream, createWriteStream } from "node:fs";
import { stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { pathToFileURL } from "node:url";
import type { Quad } from "@rdfjs/types";
import type { GeodataFormat, GeodataInput, MappingOptions, RunContext } from "../geotriples/index.ts";
import { detectTripleFormat, expandInput, type QuadSource, rdfSource, type TripleFormat } from "../loader/index.ts";
import { isAbsoluteIri, PeriplusError, RDF_FORMATS, rdfFormatOfPath, writeRdf } from "../rdf/index.ts";
import type { Executor } from "../workers/index.ts";
import { resourcesFor } from "./resources.ts";

/** A document that is not in a file. Without a format, its name or else its content tells. */
export interface DataInput {
  data: string | Uint8Array | AsyncIterable<Uint8Array>;
  format?: InputFormat;
  name?: string;
}

export interface QuadInput {
  quads: Iterable<Quad> | AsyncIterable<Quad>;
}

/** A string is a file, a folder, a glob or a `postgresql://` URL. */
export type LoadInput = string | DataInput | QuadInput;

export type InputFormat = TripleFormat | GeodataFormat;

export interface InputOptions extends MappingOptions {
  /** The named graph for triples that name none. */
  graph?: string;
  /** Resolves relative IRIs, by default against each file's own URL. It also starts the IRIs of generated mappings. */
  base?: string;
  /** Overrides what the names and contents of files suggest. */
  format?: InputFormat;
  /** Hears what had to be assumed about a geospatial file, or left out of it. */
  onWarning?(message: string): void;
}

export interface ResolvedInputs {
  sources: QuadSource[];
  /** Files in the given folders that are in no format we read. */
  ignored: string[];
  fixedLayers: FixedLayer[];
}

/** A layer whose IRIs follow from its name alone, so that another of that name would get the same. */
export interface FixedLayer {
  label: string;
  classIri: string;
}

interface InputFile {
  path: string;
  label: string;
  format?: InputFormat;
  base?: string;
  inFolder?: boolean;
}

export interface SortedInputs {
  rdf: (InputFile & { format: TripleFormat })[];
  geodata: GeodataInput[];
  ignored: string[];
}

// Loading RDF does not wait for the connectors.
const geotriples = () => import("../geotriples/index.ts");

export async function resolveInputs(
  inputs: readonly LoadInput[],
  options: InputOptions & Pick<RunContext, "signal" | "onSkipped">,
  scratch: string,
  executor: Executor = resourcesFor().pool,
): Promise<ResolvedInputs> {
  const { graph, base, signal, onSkipped, onWarning } = options;
  for (const [option, iri] of Object.entries({ graph, base })) {
    if (iri !== undefined && !isAbsoluteIri(iri)) {
      throw new PeriplusError("usage", `The ${option} must be an absolute IRI, not ${JSON.stringify(iri)}`);
    }
  }
  const { rdf, geodata, ignored } = await sortInputs(inputs, options, scratch);
  const sources: QuadSource[] = [];
  for (const file of rdf) sources.push(await rdfSource({ ...file, base: base ?? file.base, graph }));
  if (geodata.length === 0 && options.mapping === undefined) return { sources, ignored, fixedLayers: [] };
  const { planInputs, quadSourcesOf, Run } = await geotriples();
  const run = new Run(options, { executor, scratch, signal, onSkipped, onWarning });
  const plans = await planInputs(geodata, run);
  const fixedLayers = plans.flatMap(({ label, fixedClass }) => (fixedClass ? [{ label, classIri: fixedClass }] : []));
  return { sources: [...sources, ...quadSourcesOf(plans, run, graph)], ignored, fixedLayers };
}

/** Tells RDF from geodata. A mapping takes only the geodata of a folder, and so does `geodataOnly`. */
export async function sortInputs(
  inputs: readonly LoadInput[],
  options: Pick<InputOptions, "format" | "mapping">,
  scratch: string,
  geodataOnly = options.mapping !== undefined,
): Promise<SortedInputs> {
  const sorted: SortedInputs = { rdf: [], geodata: [], ignored: [] };
  const taken = new Set<string>();
  for (const [at, input] of inputs.entries()) {
    if (typeof input === "string" && /^(jdbc:)?\w\w+:\/\//.test(input)) {
      const { isDatabaseUrl, databaseLabel } = await geotriples();
      if (!isDatabaseUrl(input)) {
        throw new PeriplusError(
          "unsupported",
          `Cannot read ${databaseLabel(input)}: only postgresql:// URLs are supported`,
        );
      }
      sorted.geodata.push({ url: input });
      continue;
    }
    let usable = 0;
    for (const given of await filesOf(input, join(scratch, `input-${at}`))) {
      const { format, ...file } = await identified(given, options);
      if (!format || (isTripleFormat(format) && geodataOnly && file.inFolder)) {
        if (!file.inFolder)
          throw new PeriplusError("input", `Cannot tell the format of ${file.label}: name it with --format`);
        if (!format) sorted.ignored.push(file.label);
        continue;
      }
      usable++;
      if (taken.has(file.path)) continue;
      if (isTripleFormat(format)) sorted.rdf.push({ ...file, format });
      else sorted.geodata.push({ path: file.path, label: file.label, inFolder: file.inFolder, format });
      taken.add(file.path);
    }
    if (usable === 0) throw new PeriplusError("input", `${input} holds no file to load`);
  }
  return sorted;
}

function isTripleFormat(format: InputFormat): format is TripleFormat {
  return format === "parquet" || format in RDF_FORMATS;
}

/** A file with its format. One that only accompanies another, as a .dbf does a .shp, stands for that one. */
async function identified(given: InputFile, options: Pick<InputOptions, "format" | "mapping">): Promise<InputFile> {
  const stated = given.format ?? options.format;
  if (stated ? stated in RDF_FORMATS : rdfFormatOfPath(given.label)) {
    return { ...given, format: stated ?? (await detectTripleFormat(given.path, given.label)) };
  }
  const { detectGeodataFormat, GEODATA_FORMATS, mainFileOf } = await geotriples();
  const formats = [...Object.keys(RDF_FORMATS), "parquet", ...GEODATA_FORMATS];
  if (stated && !formats.includes(stated)) {
    throw new PeriplusError("usage", `There is no format ${stated}: give one of ${formats.join(", ")}`);
  }
  const main = mainFileOf(given.path);
  const file = main ? { ...given, path: main, label: join(dirname(given.label), basename(main)) } : given;
  if (stated && stated !== "parquet") return { ...file, format: stated };
  const isMapped = options.mapping !== undefined;
  const format =
    (await detectGeodataFormat(
      file.path,
      file.label,
      file.inFolder && !(isMapped && /\.(json|xml)$/i.test(file.path)),
    )) ??
    stated ??
    (await detectTripleFormat(file.path, file.label));
  return { ...file, format: format ?? (isMapped && !file.inFolder ? "csv" : undefined) };
}

/** Workers read files, so whatever is not one is copied to `spool` first. */
async function filesOf(input: LoadInput, spool: string): Promise<InputFile[]> {
  if (typeof input === "string") {
    if ((await stat(input).catch(() => undefined))?.isFIFO()) {
      return filesOf({ data: createReadStream(input), name: input }, spool);
    }
    const paths = await expandInput(input);
    return paths.map(({ path, inFolder }) => ({
      path: resolve(path),
      label: path,
      base: pathToFileURL(path).href,
      inFolder,
    }));
  }
  checkIsInput(input);
  if ("quads" in input) {
    await pipeline(writeRdf(batchesOf(input.quads), { format: "nq" }), createWriteStream(spool));
    return [{ path: spool, label: "the given quads", format: "nq" }];
  }
  const { data, format, name = "the input" } = input;
  await pipeline(typeof data === "string" || data instanceof Uint8Array ? [data] : data, createWriteStream(spool));
  return [{ path: spool, label: name, format }];
}

function checkIsInput(input: unknown): void {
  const { data, quads } = Object(input);
  if (quads || typeof data === "string" || [Symbol.iterator, Symbol.asyncIterator].some((key) => key in Object(data)))
    return;
  throw new PeriplusError("usage", "An input is a path, { quads }, or { data } with text, bytes or a stream of bytes");
}

const BATCH_QUADS = 1024;

async function* batchesOf(quads: QuadInput["quads"]): AsyncGenerator<Quad[]> {
  let batch: Quad[] = [];
  for await (const quad of quads) {
    if (batch.push(quad) < BATCH_QUADS) continue;
    yield batch;
    batch = [];
  }
  yield batch;
}
