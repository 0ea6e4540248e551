import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import type { LoadOptions, QueryOptions, StoreOptions } from "../../index.ts";
import { benchPath, type Dataset } from "../data/dataset.ts";
import { withPeakMemory } from "../harness/peak-memory.ts";
import { Remote, scriptPath } from "../harness/remote.ts";
import { progress } from "../harness/suite.ts";
import { type Measurement, measure, type Repeats, type Run } from "../harness/timing.ts";
import type { Load } from "../report/load-table.ts";
import type { PeriplusApi } from "./periplus-process.ts";

/** How long a query may overrun its own timeout, or spend on its digest, before its process is ended. */
const GRACE = 20_000;

/** A throw-away store, used through the library in a process of its own. */
export class Periplus {
  readonly path: string;
  /** The most memory that the process and its workers held during any query since the last restart. */
  queryPeak = 0;
  readonly #options: StoreOptions;
  #remote: Remote<PeriplusApi> | undefined;

  constructor(options: StoreOptions = {}) {
    mkdirSync(benchPath("stores"), { recursive: true });
    this.path = mkdtempSync(benchPath("stores", "store-"));
    this.#options = { ...options, create: true };
  }

  /** Afterwards the process ends, so that the first query finds nothing cached. */
  async load(dataset: Dataset, options: Pick<LoadOptions, "layout"> = {}): Promise<Load> {
    progress(`Loading ${dataset.name} into Periplus`);
    const remote = await this.#process();
    const { value, peak } = await withPeakMemory(remote.pid, () => remote.call("load", dataset.file, options));
    await this.restart();
    if (value.triples !== dataset.triples)
      throw new Error(`Periplus has ${value.triples} of ${dataset.triples} triples`);
    return { engine: "Periplus", dataset, ms: value.ms, storeBytes: value.bytes, peak };
  }

  async run(sparql: string, limit: number, check: boolean, options: QueryOptions = {}): Promise<Run | undefined> {
    const remote = await this.#process();
    const query = () =>
      remote.within(limit + GRACE, remote.call("query", sparql, { ...options, timeout: limit }, check));
    // Sampling takes time from the engine, so the unchecked, warm runs go without.
    if (!check) return query();
    const { value, peak } = await withPeakMemory(remote.pid, query);
    this.queryPeak = Math.max(this.queryPeak, peak);
    return value;
  }

  measure(sparql: string, repeats: Repeats, options?: QueryOptions): Promise<Measurement> {
    return measure((check) => this.run(sparql, repeats.limit, check, options), { settles: true, ...repeats });
  }

  /** Gives the milliseconds that it took. */
  async update(sparql: string): Promise<number> {
    return (await this.#process()).call("update", sparql);
  }

  /** Ends the process; the next use starts another. */
  async restart(): Promise<void> {
    await this.#remote?.stop();
    this.queryPeak = 0;
  }

  async stop(): Promise<void> {
    await this.#remote?.stop();
    rmSync(this.path, { recursive: true, force: true });
  }

  async #process(): Promise<Remote<PeriplusApi>> {
    if (this.#remote?.running) return this.#remote;
    this.#remote = new Remote(scriptPath("periplus-process", import.meta.url));
    await this.#remote.call("open", this.path, this.#options);
    return this.#remote;
  }
}
