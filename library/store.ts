import type { Quad } from "@rdfjs/types";
import {
  FAN_IN_OF_LOADS,
  type LoadOutcome,
  type LoadSettings,
  loadSources,
  mergeFrom,
  mergeWhereDue,
} from "../loader/index.ts";
import {
  type Bindings,
  cancellation,
  type Explanation,
  type GraphResult,
  type GraphSelection,
  QueryEngine,
  type QueryOptions,
  type QueryResult,
  type UpdateReport,
} from "../query/index.ts";
import { PeriplusError } from "../rdf/index.ts";
import {
  type Arrangement,
  type BackupReport,
  backUp,
  bytesIn,
  type CheckReport,
  checkSnapshot,
  filesOf,
  StoreFolder,
  type Transaction,
  transact,
} from "../storage/index.ts";
import { rearranged } from "./arrangement.ts";
import { type LinkOptions, type LinkReport, runLinking } from "./linking.ts";
import { type FixedLayer, type InputOptions, type LoadInput, resolveInputs } from "./load-inputs.ts";
import { type OpenResources, openResources, type ResourceOptions } from "./resources.ts";
import { describeStore, type StoreInfo } from "./store-info.ts";

export interface StoreOptions extends ResourceOptions, Pick<LoadSettings, "partitionBytes" | "minTableRows"> {
  /** Make the store if the folder is missing or empty. */
  create?: boolean;
  /** For the queries and updates that do not say. */
  distribute?: QueryOptions["distribute"];
}

/** An arrangement that is given stays the store's for later writes too. */
export interface CompactOptions extends Pick<LoadSettings, "onProgress">, Partial<Arrangement> {
  signal?: AbortSignal;
}

export interface LoadOptions
  extends InputOptions,
    CompactOptions,
    Pick<LoadSettings, "skipErrors" | "onSkipped" | "assumeLonLat"> {
  /** Empty the graph first, in the same commit: `graph`, or else the default graph. */
  replace?: boolean;
}

export interface LoadReport extends LoadOutcome {
  /** Files in the given folders that are in no format we read. */
  ignored: string[];
  seconds: number;
  /** The store afterwards. */
  totalTriples: number;
  totalBytes: number;
}

/**
 * A Periplus store: a folder that any number of processes may read and one at a time may write.
 *
 * @example
 * const store = await Store.open("places", { create: true });
 * await store.load("places.ttl");
 * const rows = await store.select("SELECT * { ?s ?p ?o } LIMIT 10");
 * await store.close();
 */
export class Store {
  readonly #folder: StoreFolder;
  readonly #options: StoreOptions;
  readonly #resources: OpenResources;
  readonly #engine: QueryEngine;
  #lastWrite: Promise<unknown> = Promise.resolve();
  #closed = false;

  private constructor(folder: StoreFolder, options: StoreOptions, resources: OpenResources) {
    this.#folder = folder;
    this.#options = options;
    this.#resources = resources;
    this.#engine = new QueryEngine(folder, { ...resources, distribute: options.distribute });
  }

  static async open(path: string, options: StoreOptions = {}): Promise<Store> {
    const folder = new StoreFolder(path);
    const resources = await openResources(options);
    try {
      if (options.create) folder.create();
      folder.latest();
      return new Store(folder, options, resources);
    } catch (error) {
      await resources.close();
      throw error;
    }
  }

  get path(): string {
    return this.#folder.path;
  }

  /** Adds the inputs in one commit. If anything fails, the store stays as it was. */
  async load(inputs: LoadInput | readonly LoadInput[], options: LoadOptions = {}): Promise<LoadReport> {
    const started = performance.now();
    const settings = this.#loadSettings(options);
    return this.#write(options, async (transaction) => {
      const { sources, ignored, fixedLayers } = await resolveInputs(
        [inputs].flat(),
        options,
        transaction.scratchFolder(),
        settings.executor,
      );
      if (options.replace) await this.#engine.clear(transaction, options.graph ?? null);
      const outcome = await loadSources(transaction, sources, settings);
      if (outcome.added > 0 && !options.replace) await this.#warnOfSharedIris(fixedLayers, options);
      await mergeWhereDue(transaction, this.#loadSettings({}), FAN_IN_OF_LOADS);
      const { tripleCount, segments } = transaction.snapshot;
      const totals = { totalTriples: tripleCount, totalBytes: bytesIn(segments.flatMap(filesOf)) };
      return { ...outcome, ignored, ...totals, seconds: (performance.now() - started) / 1000 };
    });
  }

  /** Any of the four forms of query. A syntax error is thrown here; solutions are computed as they are read. */
  query(sparql: string, options: QueryOptions = {}): Promise<QueryResult> {
    return this.#engine.query(sparql, options);
  }

  async select(sparql: string, options?: QueryOptions): Promise<Bindings[]> {
    return expectForm(await this.query(sparql, options), "select", "SELECT").toArray();
  }

  async ask(sparql: string, options?: QueryOptions): Promise<boolean> {
    return expectForm(await this.query(sparql, options), "ask", "ASK").value;
  }

  async construct(sparql: string, options?: QueryOptions): Promise<Quad[]> {
    return expectForm(await this.query(sparql, options), "graph", "CONSTRUCT or DESCRIBE").toArray();
  }

  /** Runs a query and discards its result, to tell its plan, its SQL, its use of the index and its timings. */
  explain(sparql: string, options: QueryOptions = {}): Promise<Explanation> {
    return this.#engine.explain(sparql, options);
  }

  /** Runs all operations of a SPARQL Update request as one commit. */
  async update(sparql: string, options: QueryOptions = {}): Promise<UpdateReport> {
    const prepared = await this.#engine.prepareUpdate(sparql, options);
    const { signal, release } = cancellation(options.timeout, options.signal);
    const settings = this.#loadSettings({});
    try {
      return await this.#write({ signal }, async (transaction) => {
        const report = await prepared.apply(transaction, settings);
        await mergeWhereDue(transaction, settings);
        return report;
      });
    } finally {
      release();
    }
  }

  /**
   * Finds the spatial relations between two datasets and commits them as links, in place of those of an earlier run.
   *
   * @example
   * const { counts } = await store.link({ source: "http://example.org/Country", target: "ports.shp" });
   */
  link(options: LinkOptions): Promise<LinkReport> {
    const host = { engine: this.#engine, loading: this.#loadSettings({}) };
    // The copy turns missing options into empty ones, which get a usage error that names what they lack.
    return runLinking({ ...options }, host, (work) => this.#write({ signal: options.signal }, work));
  }

  /** All quads; or the triples of one named graph, or with `graph: null` of the default graph. */
  export(options: GraphSelection & Pick<QueryOptions, "signal" | "timeout"> = {}): GraphResult {
    return this.#engine.export(options);
  }

  /** Rewrites the store as one segment, without its deleted triples and clustered anew. */
  async compact(options: CompactOptions = {}): Promise<StoreInfo> {
    await this.#write(options, (transaction) => mergeFrom(transaction, 0, this.#loadSettings(options)));
    return this.info();
  }

  /** Verifies checksums, indexes and linking tables. Other processes may go on writing meanwhile. */
  async check({ signal }: { signal?: AbortSignal } = {}): Promise<CheckReport> {
    const { snapshot, release } = this.#folder.pin();
    return checkSnapshot(snapshot, signal).finally(release);
  }

  /** Copies the newest state to a new folder, which is then a store. Any process may go on writing meanwhile. */
  backup(path: string, { signal }: { signal?: AbortSignal } = {}): Promise<BackupReport> {
    return backUp(this.#folder, path, signal);
  }

  async info(): Promise<StoreInfo> {
    return describeStore(this.#folder.latest());
  }

  /** Waits for writes under way, and cancels queries. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#lastWrite;
    await this.#engine.close();
    await this.#resources.close();
  }

  /** Call before the load is committed. */
  async #warnOfSharedIris(layers: readonly FixedLayer[], { onWarning }: LoadOptions): Promise<void> {
    if (!onWarning || this.#folder.latest().version === 0) return;
    for (const { label, classIri } of layers) {
      if (!(await this.ask(`ASK { ?feature a <${classIri}> }`, { unionDefaultGraph: true }))) continue;
      onWarning(
        `${label}: the store held features of <${classIri}> already, and a row with the same number has the same IRI. ` +
          "To keep two layers apart, give each its own --base. To refresh one, load it with --graph and --replace",
      );
    }
  }

  #loadSettings({ skipErrors, onSkipped, assumeLonLat, onProgress }: LoadOptions): LoadSettings {
    const { partitionBytes, minTableRows } = this.#options;
    const { memory, executor } = this.#resources;
    return { executor, memory, partitionBytes, minTableRows, skipErrors, onSkipped, assumeLonLat, onProgress };
  }

  /** This process's writes queue up here, so that only other processes ever wait for the lock. */
  #write<T>({ signal, ...given }: CompactOptions, work: (transaction: Transaction) => Promise<T>): Promise<T> {
    if (this.#closed) throw new PeriplusError("usage", "The store is closed");
    const arranged = (transaction: Transaction) => {
      transaction.snapshot = rearranged(transaction.snapshot, given);
      return work(transaction);
    };
    const earlier = this.#lastWrite;
    const write = unlessAborted(earlier, signal).then(() => transact(this.#folder, arranged, signal));
    this.#lastWrite = Promise.allSettled([earlier, write]).then(() => {});
    return write;
  }
}

function unlessAborted(turn: Promise<unknown>, signal?: AbortSignal): Promise<unknown> {
  let giveUp = () => {};
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    giveUp = () => reject(signal?.reason);
    signal?.addEventListener("abort", giveUp);
    turn.then(resolve);
  }).finally(() => signal?.removeEventListener("abort", giveUp));
}

function expectForm<Form extends QueryResult["form"]>(result: QueryResult, form: Form, keywords: string) {
  if (result.form !== form) throw new PeriplusError("usage", `This method takes a ${keywords} query`);
  return result as Extract<QueryResult, { form: Form }>;
}
