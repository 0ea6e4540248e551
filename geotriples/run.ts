import { join } from "node:path";
import { isAbsoluteIri, PeriplusError } from "../rdf/index.ts";
import { type Executor, inlineExecutor, runAll, type Task } from "../workers/index.ts";
import type { GeodataFile } from "./connectors/open-file.ts";
import type { Opening } from "./connectors/table.ts";
import { crsNamed } from "./geometries/placement.ts";
import type { Mapping } from "./mapping/model.ts";
import { DEFAULT_BASE } from "./mapping/namespaces.ts";
import { keepsTable } from "./mapping/table-filter.ts";
import { type MappingOptions, type ReadingOptions, readingOptionsIn } from "./options.ts";
import { RemarkTally, type SkippedValue } from "./problems.ts";
import type { RunSettings } from "./processor/records.ts";

export type GeodataInput = GeodataFile | { url: string };

export interface RunContext {
  executor: Executor;
  /** An empty folder that all workers can reach. The caller removes it. */
  scratch: string;
  signal?: AbortSignal;
  onSkipped?(skipped: SkippedValue): void;
  onWarning?(message: string): void;
}

/** Input up to this size is done sooner than a worker starts. */
const INLINE_BYTES = 256 * 1024;
/** It makes some ten times as much N-Triples. */
const SLICE_BYTES = 4 * 2 ** 20;
const SKIPS_REMEMBERED = 100_000;

/** The state of one generation, transformation or load: where its tasks run, and what they had to say. */
export class Run {
  readonly options: MappingOptions;
  readonly remarks = new RemarkTally();
  readonly layersSeen = new Set<string>();
  skippedCount = 0;
  readonly #context: RunContext;
  readonly #warnings = new Set<string>();
  /** Each side of a join reads its rows anew. */
  readonly #skipped = new Set<string>();
  #bytes = 0;
  #names = 0;

  constructor(options: MappingOptions, context: RunContext) {
    checkOptions(options);
    this.options = options;
    this.#context = context;
  }

  get executor(): Executor {
    return this.#bytes > INLINE_BYTES ? this.#context.executor : inlineExecutor;
  }

  get signal(): AbortSignal | undefined {
    return this.#context.signal;
  }

  /** Counts input that is about to be read. */
  expect(bytes: number): void {
    this.#bytes += bytes;
  }

  scratchPath(): string {
    return join(this.#context.scratch, `mapped-${this.#names++}`);
  }

  run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output> {
    return this.executor.run(task, input, { signal: this.signal });
  }

  runAll<Input, Output>(task: Task<Input, Output>, inputs: readonly Input[]): Promise<Output[]> {
    return runAll(this.executor, task, inputs, { signal: this.signal });
  }

  warn(message: string): void {
    if (!this.#warnings.has(message)) this.#context.onWarning?.(message);
    this.#warnings.add(message);
  }

  /** Call once all jobs are done. Tells what they remarked, and gives every warning of the run. */
  finish(): string[] {
    for (const message of this.remarks.messages()) this.warn(message);
    return [...this.#warnings];
  }

  skip(skipped: readonly SkippedValue[]): void {
    for (const value of skipped) {
      const key = `${value.source}\n${value.line}\n${value.reason}`;
      if (this.#skipped.has(key)) continue;
      if (this.#skipped.size < SKIPS_REMEMBERED) this.#skipped.add(key);
      this.skippedCount++;
      this.#context.onSkipped?.(value);
    }
  }

  wantsLayer(name: string): boolean {
    this.layersSeen.add(name);
    return keepsTable(this.options.filter, this.options.layers, name);
  }

  /** The user's options win over those that a mapping states. */
  opening(stated: ReadingOptions = {}): Opening {
    const options = { ...stated, ...readingOptionsIn(this.options) };
    checkOptions(options);
    return {
      options,
      sliceBytes: this.options.sliceBytes ?? SLICE_BYTES,
      run: (task, input) => this.run(task, input),
      runAll: (task, inputs) => this.runAll(task, inputs),
      pool: this.#context.executor,
      signal: this.signal,
      wants: (layer) => this.wantsLayer(layer),
      scratchPath: () => this.scratchPath(),
      warn: (message) => this.warn(message),
    };
  }

  settingsFor({ prefixes, fromGeoTriples }: Pick<Mapping, "prefixes" | "fromGeoTriples">): RunSettings {
    const { base = DEFAULT_BASE, skipErrors = false, variables = {}, namespaces } = this.options;
    return { base, fromGeoTriples, skipErrors, variables, namespaces: { ...prefixes, ...namespaces } };
  }
}

const CHOICES = { decimal: ["point", "comma"], dateOrder: ["dmy", "mdy"], vocabulary: ["geosparql", "strdf"] };

function checkOptions(options: MappingOptions): void {
  const refuse = (message: string) => new PeriplusError("usage", message);
  const { base, lon, lat, wkt, crs, toCrs, sliceBytes } = options;
  if (base !== undefined && !isAbsoluteIri(base))
    throw refuse(`The base must be an absolute IRI, not ${JSON.stringify(base)}`);
  if ((lon === undefined) !== (lat === undefined)) throw refuse("Give --lon and --lat together");
  if (lon !== undefined && wkt !== undefined) throw refuse("Give --wkt, or --lon and --lat, but not both");
  if (sliceBytes !== undefined && !(sliceBytes >= 1)) throw refuse(`A slice needs at least a byte, not ${sliceBytes}`);
  for (const [name, choices] of Object.entries(CHOICES)) {
    const value = options[name as keyof typeof CHOICES];
    if (value !== undefined && !choices.includes(value))
      throw refuse(`${name} must be ${choices.join(" or ")}, not ${value}`);
  }
  try {
    for (const name of [crs, toCrs]) if (name !== undefined) crsNamed(name);
  } catch (error) {
    throw error instanceof PeriplusError ? refuse(error.message) : error;
  }
}
