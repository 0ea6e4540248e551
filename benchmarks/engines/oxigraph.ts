import { createRequire } from "node:module";
import type { Dataset } from "../data/dataset.ts";
import { withPeakMemory } from "../harness/peak-memory.ts";
import { Remote, scriptPath } from "../harness/remote.ts";
import { progress } from "../harness/suite.ts";
import { type Measurement, measure, type Repeats } from "../harness/timing.ts";
import type { Findings } from "../report/findings.ts";
import type { Load } from "../report/load-table.ts";
import type { OxigraphApi } from "./oxigraph-process.ts";

/** The `oxigraph` package: a store in memory, on one thread, inside WebAssembly's 4 GB. */
export class Oxigraph {
  readonly #remote = new Remote<OxigraphApi>(scriptPath("oxigraph-process", import.meta.url));

  constructor(findings: Findings) {
    findings.versions.oxigraph = createRequire(import.meta.url)("oxigraph/package.json").version;
  }

  async load(dataset: Dataset): Promise<Load> {
    progress(`Loading ${dataset.name} into oxigraph`);
    const { value, peak } = await withPeakMemory(this.#remote.pid, () => this.#remote.call("load", dataset.file));
    if (value.triples !== dataset.triples)
      throw new Error(`oxigraph has ${value.triples} of ${dataset.triples} triples`);
    return { engine: "oxigraph", dataset, ms: value.ms, peak };
  }

  /** Only ending the process stops a query, and the data goes with it: after a timeout, nothing more is run. */
  async measure(sparql: string, repeats: Repeats): Promise<Measurement> {
    if (!this.#remote.running) return { status: "not run" };
    return measure((check) => this.#remote.within(repeats.limit, this.#remote.call("query", sparql, check)), repeats);
  }

  stop(): Promise<void> {
    return this.#remote.stop();
  }
}
