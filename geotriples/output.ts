import { createReadStream } from "node:fs";
import { rm } from "node:fs/promises";
import { PeriplusError, RDF_FORMATS, type RdfFormat, WELL_KNOWN_PREFIXES } from "../rdf/index.ts";
import { D2RQ, PP, QL, RML, RML_CORE, RR, RRX, RRXF } from "./mapping/namespaces.ts";
import { inSyntax, writeStatements } from "./processor/jobs.ts";
import type { Plan } from "./processor/plan.ts";
import type { Run } from "./run.ts";

const MAPPING_NAMESPACES = [RR, RML, RML_CORE, QL, RRX, RRXF, D2RQ, PP];
const BLOCK_BYTES = 1 << 20;

/** Runs the jobs of some plans, and gives their statements as files or as one document. */
export class Output {
  readonly format: RdfFormat;
  statements = 0;
  readonly #plans: readonly Plan[];
  readonly #run: Run;
  readonly #prefixes: Record<string, string>;
  readonly #onProgress: ((fraction: number) => void) | undefined;

  /** Without a format: N-Triples, or N-Quads if there are named graphs. */
  constructor(plans: readonly Plan[], run: Run, format?: RdfFormat, onProgress?: (fraction: number) => void) {
    const namesGraphs = plans.some((plan) => plan.namesGraphs);
    this.format = format ?? (namesGraphs ? "nq" : "nt");
    if (namesGraphs && !RDF_FORMATS[this.format].holdsGraphs) {
      throw new PeriplusError(
        "unsupported",
        `${RDF_FORMATS[this.format].label} cannot hold the mapping's named graphs: use --format nq, trig or jsonld`,
      );
    }
    const { xsd, geo, rdfs } = WELL_KNOWN_PREFIXES;
    const prefixes = Object.entries({ xsd, geo, rdfs, ...plans[0]?.prefixes });
    this.#prefixes = Object.fromEntries(
      prefixes.filter(([, iri]) => !MAPPING_NAMESPACES.includes(iri) && !iri.startsWith("file:")),
    );
    this.#plans = plans;
    this.#run = run;
    this.#onProgress = onProgress;
  }

  /** A file for each job, in order. Workers stay only a few jobs ahead of the reader, which bounds the disk used. */
  async *files(pathOf: (index: number) => string, format = this.format): AsyncGenerator<string> {
    const run = this.#run;
    const jobs = this.#plans.flatMap((plan) => plan.jobs);
    const stop = new AbortController();
    const signal = run.signal ? AbortSignal.any([run.signal, stop.signal]) : stop.signal;
    const start = (at: number) => {
      const path = pathOf(at);
      const outcome = run.executor.run(
        writeStatements,
        { job: jobs[at], output: path, format, prefixes: this.#prefixes },
        { signal },
      );
      // It is awaited in its turn.
      outcome.catch(() => {});
      return { path, outcome };
    };
    const running: ReturnType<typeof start>[] = [];
    try {
      for (let done = 0; done < jobs.length; done++) {
        while (running.length < run.executor.concurrency * 2 && done + running.length < jobs.length)
          running.push(start(done + running.length));
        const [{ path, outcome }] = running.splice(0, 1);
        const { statements, problems } = await outcome;
        this.statements += statements;
        run.remarks.add(problems.remarks);
        run.skip(problems.skipped);
        this.#onProgress?.((done + 1) / jobs.length);
        yield path;
      }
    } finally {
      stop.abort();
      await Promise.allSettled(running.map(({ outcome }) => outcome));
    }
  }

  /** Documents in the other syntaxes can simply follow one another. */
  document(): AsyncIterable<Uint8Array | string> {
    const hasEnvelope = this.format === "rdfxml" || this.format === "jsonld";
    return hasEnvelope ? inSyntax(this.#joined("nq"), this.format, this.#prefixes) : this.#joined(this.format);
  }

  async *#joined(format: RdfFormat): AsyncGenerator<Uint8Array> {
    for await (const path of this.files(() => this.#run.scratchPath(), format)) {
      yield* createReadStream(path, { highWaterMark: BLOCK_BYTES });
      await rm(path);
    }
  }
}
