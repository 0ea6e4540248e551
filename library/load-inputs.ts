import { createReadStream, createWriteStream } from "node:fs";
import { stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { pathToFileURL } from "node:url";
import type { Quad } from "@rdfjs/types";
import { detectTripleFormat, expandInput, type QuadSource, rdfSource, type TripleFormat } from "../loader/index.ts";
import { isAbsoluteIri, PeriplusError, writeRdf } from "../rdf/index.ts";

/** A document that is not in a file. Without a format, its name or else its content tells. */
export interface DataInput {
  data: string | Uint8Array | AsyncIterable<Uint8Array>;
  format?: TripleFormat;
  name?: string;
}

export interface QuadInput {
  quads: Iterable<Quad> | AsyncIterable<Quad>;
}

/** A string is a file, a folder or a glob. */
export type LoadInput = string | DataInput | QuadInput;

export interface InputOptions {
  /** The named graph for triples that name none. */
  graph?: string;
  /** Resolves relative IRIs. By default each file's own URL. */
  base?: string;
  /** Overrides what the names and contents of files suggest. */
  format?: TripleFormat;
}

export interface ResolvedInputs {
  sources: QuadSource[];
  /** Files in the given folders that are in no format we read. */
  ignored: string[];
}

interface InputFile {
  path: string;
  label: string;
  format?: TripleFormat;
  base?: string;
  inFolder?: boolean;
}

export async function resolveInputs(
  inputs: readonly LoadInput[],
  options: InputOptions,
  scratch: string,
): Promise<ResolvedInputs> {
  for (const [option, iri] of Object.entries({ graph: options.graph, base: options.base })) {
    if (iri !== undefined && !isAbsoluteIri(iri)) {
      throw new PeriplusError("usage", `The ${option} must be an absolute IRI, not ${JSON.stringify(iri)}`);
    }
  }
  const resolved: ResolvedInputs = { sources: [], ignored: [] };
  for (const [at, input] of inputs.entries()) {
    const before = resolved.sources.length;
    for (const file of await filesOf(input, join(scratch, `input-${at}`))) {
      const format = file.format ?? options.format ?? (await detectTripleFormat(file.path, file.label));
      const base = options.base ?? file.base;
      if (format) resolved.sources.push(await rdfSource({ ...file, format, base, graph: options.graph }));
      else if (file.inFolder) resolved.ignored.push(file.label);
      else throw new PeriplusError("input", `Cannot tell the format of ${file.label}: name it with --format`);
    }
    if (resolved.sources.length === before) throw new PeriplusError("input", `${input} holds no file to load`);
  }
  return resolved;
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
  if ("quads" in input) {
    await pipeline(writeRdf(batchesOf(input.quads), { format: "nq" }), createWriteStream(spool));
    return [{ path: spool, label: "the given quads", format: "nq" }];
  }
  const { data, format, name = "the input" } = input;
  await pipeline(typeof data === "string" || data instanceof Uint8Array ? [data] : data, createWriteStream(spool));
  return [{ path: spool, label: name, format }];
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
