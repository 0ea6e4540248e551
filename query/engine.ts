import { setMaxListeners } from "node:events";
import { availableParallelism } from "node:os";
import { join as joinPath } from "node:path";
import type { DuckDBDataChunk } from "@duckdb/node-api";
import { LRUCache } from "lru-cache";
import type { LoadSettings } from "../loader/index.ts";
import { PeriplusError, WELL_KNOWN_PREFIXES } from "../rdf/index.ts";
import {
  bytesOf,
  type Database,
  type Session,
  type Snapshot,
  type StoreFolder,
  type Transaction,
  temporaryRoot,
} from "../storage/index.ts";
import type { Executor } from "../workers/index.ts";
import type { Operation, Query } from "./algebra.ts";
import { checkCalls, warningsAboutConstants } from "./call-checks.ts";
import { type Columns, finalStatement, lineColumn, quadsOf, rowsOf, termColumns } from "./execution/answers.ts";
import { cancellation } from "./execution/cancellation.ts";
import { Execution } from "./execution/execution.ts";
import { type GraphSelection, quadsOfLines, storedLines } from "./execution/exporting.ts";
import { type FeatureRequest, type FoundFeatures, findFeatures } from "./execution/features.ts";
import { openQueryDatabase } from "./execution/sql-database.ts";
import { StageLog } from "./execution/stage-log.ts";
import { TextAnswers } from "./execution/text-rows/text-answers.ts";
import { clearGraphs, type UpdateReport, Updater, type WithExecution } from "./execution/updating.ts";
import { type Explanation, explanationOf } from "./explanation.ts";
import { DISTRIBUTIONS, type Distribution, type QueryOptions } from "./options.ts";
import { askResult, type GraphResult, graphResult, type QueryResult, selectResult } from "./results/index.ts";
import { checkSize } from "./size-limits.ts";
import { parseQuery } from "./syntax/queries.ts";
import { type GraphName, parseUpdate } from "./syntax/updates.ts";

export interface EngineResources {
  /** Bytes for this process and its workers together. */
  memory: number;
  executor: Executor;
  /** This machine's workers. Without a cluster, the same as `executor`. */
  localPool: Executor;
  /** For the queries that do not say. */
  distribute?: Distribution;
}

export interface PreparedUpdate {
  apply(transaction: Transaction, loading: LoadSettings): Promise<UpdateReport>;
}

const MB = 2 ** 20;
const PARSED_CHARACTERS = 500_000;
let engines = 0;

/** Runs SPARQL on one store. */
export class QueryEngine {
  readonly #folder: StoreFolder;
  readonly #resources: EngineResources;
  readonly #closing = new AbortController();
  readonly #parsed = new LRUCache<string, Query>({
    maxSize: PARSED_CHARACTERS,
    sizeCalculation: (_, key) => key.length,
  });
  readonly #texts: TextAnswers;
  #database: Promise<Database> | undefined;

  constructor(folder: StoreFolder, resources: EngineResources) {
    this.#folder = folder;
    this.#resources = resources;
    this.#texts = new TextAnswers(resources.memory, (signal) => this.#session(signal));
    setMaxListeners(0, this.#closing.signal);
  }

  async query(text: string, options: QueryOptions): Promise<QueryResult> {
    const identity = identityOf(text, options);
    const query = await this.#parse(text, options);
    const chunks = <T>(columns: Columns, convert: (chunk: DuckDBDataChunk) => T) =>
      this.#reading(options, async function* (execution) {
        const statement = await finalStatement(query, await execution.solve(query), columns);
        if (statement) for await (const chunk of execution.setting.session.chunks(statement)) yield convert(chunk);
      });
    const firstColumn = (chunk: DuckDBDataChunk) => bytesOf(chunk, 0);
    switch (query.form) {
      case "select":
        return selectResult({
          variables: [...query.variables],
          rows: () => chunks(termColumns, (chunk) => rowsOf(chunk, query.variables.length)),
          text: (format, syntax) =>
            this.#reading(options, (execution) => this.#texts.rows(execution, { query, identity, format, syntax })),
        });
      case "graph":
        return graphResult({
          quads: () => chunks(termColumns, quadsOf),
          lines: () => chunks(lineColumn, firstColumn),
          hasGraphs: false,
          prefixes: query.prefixes,
        });
      case "ask":
        for await (const _ of chunks(termColumns, () => true)) return askResult(true);
        return askResult(false);
    }
  }

  async explain(text: string, options: QueryOptions): Promise<Explanation> {
    const query = await this.#parse(text, options);
    const log = new StageLog(this.#folder.path);
    const run = async function* (execution: Execution) {
      const solved = await execution.solve(query);
      const statement = await finalStatement(query, solved, termColumns);
      await log.record(statement ? "The result" : "The result, known to be empty", statement, async () => {
        let rows = 0;
        if (statement) for await (const chunk of execution.setting.session.chunks(statement)) rows += chunk.rowCount;
        return { rows };
      });
      yield solved.describePlan();
    };
    let plan = "";
    for await (const described of this.#reading(options, run, log)) plan = described;
    return explanationOf(plan, log.stages);
  }

  export(options: GraphSelection & QueryOptions): GraphResult {
    const lines = () => this.#reading(options, (execution) => storedLines(execution, options));
    const hasGraphs =
      options.graph === undefined &&
      this.#folder
        .latest()
        .statistics()
        .some(({ named }) => named > 0);
    return graphResult({ lines, quads: () => quadsOfLines(lines()), hasGraphs, prefixes: WELL_KNOWN_PREFIXES });
  }

  /** Parses before the caller takes the write lock, so that a mistake costs other writers nothing. */
  async prepareUpdate(text: string, options: QueryOptions): Promise<PreparedUpdate> {
    const updates = await parseUpdate(text, options);
    for (const { pattern } of updates.filter((update) => update.kind === "modify")) {
      checkPattern(pattern);
      warnOfConstants(pattern, options);
    }
    const hasOwnDataset = updates.some((update) => update.kind === "modify" && update.dataset);
    if (hasOwnDataset && (options.defaultGraphs?.length || options.namedGraphs?.length)) {
      throw new PeriplusError("usage", "An update with USING or WITH cannot also be given a dataset");
    }
    return {
      apply: async (transaction, loading) => {
        const updater = new Updater(transaction, loading, options, this.#within(transaction));
        for (const update of updates) await updater.apply(update);
        return updater.report;
      },
    };
  }

  clear(transaction: Transaction, graph: GraphName): Promise<number> {
    return this.#within(transaction)({}, (execution) => clearGraphs(transaction, execution, { graph }));
  }

  /** Solves a query to features and their geometries, on this store or on one that lies within its folder. */
  features<T>(
    transaction: Transaction,
    request: FeatureRequest,
    options: QueryOptions,
    take: (found: FoundFeatures) => Promise<T>,
  ): Promise<T> {
    return this.#within(transaction)(options, async (execution) =>
      take(await findFeatures(execution, request, (text) => this.#parse(text, options))),
    );
  }

  /** For SQL on files in the store's folder. A join builds its hash table on its right side. */
  withSession<T>(transaction: Transaction, work: (session: Session) => Promise<T>): Promise<T> {
    return this.#within(transaction)({}, ({ setting }) => work(setting.session));
  }

  async close(): Promise<void> {
    this.#closing.abort(new PeriplusError("cancelled", "The store is closed"));
    (await this.#database?.catch(() => undefined))?.close();
  }

  async #parse(text: string, options: QueryOptions): Promise<Query> {
    this.#closing.signal.throwIfAborted();
    const identity = identityOf(text, options);
    const query = this.#parsed.get(identity) ?? (await parseQuery(text, options));
    if (!this.#parsed.has(identity)) checkPattern(query.pattern);
    if (query.form === "select") this.#parsed.set(identity, query);
    warnOfConstants(query.pattern, options);
    return query;
  }

  /** Pins the newest snapshot for as long as `work` is being iterated. */
  async *#reading<T>(
    options: QueryOptions,
    work: (execution: Execution) => AsyncIterable<T>,
    log = new StageLog(),
  ): AsyncGenerator<T> {
    const { snapshot, release: unpin } = this.#folder.pin();
    const { signal, release } = cancellation(options.timeout, options.signal, this.#closing.signal);
    let execution: Execution | undefined;
    try {
      execution = await this.#start(snapshot, options, signal, log);
      yield* work(execution);
    } finally {
      release();
      unpin();
      execution?.close();
    }
  }

  #within(transaction: Transaction): WithExecution {
    return async (options, work) => {
      const execution = await this.#start(
        transaction.snapshot,
        options,
        transaction.signal ?? this.#closing.signal,
        new StageLog(),
      );
      try {
        return await work(execution);
      } finally {
        execution.close();
      }
    };
  }

  async #start(snapshot: Snapshot, options: QueryOptions, signal: AbortSignal, log: StageLog): Promise<Execution> {
    signal.throwIfAborted();
    const distribute = options.distribute ?? this.#resources.distribute ?? "auto";
    if (!DISTRIBUTIONS.includes(distribute)) {
      throw new PeriplusError("usage", `distribute must be one of ${DISTRIBUTIONS.join(", ")}, not "${distribute}"`);
    }
    const session = await this.#session(signal);
    const { memory, executor, localPool } = this.#resources;
    const cacheBytes = (executor.taskMemory ?? memory / executor.concurrency) * 0.25;
    const places = { storeFolder: this.#folder.path, executor, localPool };
    return new Execution({
      ...places,
      snapshot,
      session,
      cacheBytes,
      signal,
      log,
      options: { ...options, distribute },
    });
  }

  async #session(signal: AbortSignal): Promise<Session> {
    this.#database ??= this.#openDatabase().catch((error) => {
      this.#database = undefined;
      throw error;
    });
    return (await this.#database).session(signal);
  }

  #openDatabase(): Promise<Database> {
    const memory = Math.max(128 * MB, this.#resources.memory * 0.45);
    return openQueryDatabase({
      memory,
      threads: Math.max(1, Math.min(availableParallelism(), Math.floor(memory / (128 * MB)))),
      spillFolder: joinPath(temporaryRoot(), `spill-${engines++}`),
      folders: [this.#folder.path, temporaryRoot()],
    });
  }
}

function identityOf(text: string, { base, prefixes }: QueryOptions): string {
  return JSON.stringify([text, base, prefixes]);
}

function checkPattern(root: Operation): void {
  checkSize(root);
  checkCalls(root);
}

function warnOfConstants(root: Operation, { onWarning }: QueryOptions): void {
  if (onWarning) for (const warning of warningsAboutConstants(root)) onWarning(warning);
}
