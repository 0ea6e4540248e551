import { createRequire } from "node:module";
import type { DuckDBConnection, DuckDBDataChunk, DuckDBInstance } from "@duckdb/node-api";
import { messageOf, PeriplusError } from "../rdf/index.ts";
import { withoutWildcards } from "./scans.ts";
import { filesReadBy, list, printSql, type Sql, sql } from "./sql.ts";
import { verifyFiles } from "./verified-files.ts";

export interface DatabaseSettings {
  /** Bytes that DuckDB may hold before it spills. */
  memory: number;
  threads: number;
  /** Where it spills. No two databases may share this folder. */
  spillFolder: string;
  /** When given, no statement can reach a file outside these folders. */
  confinedTo?: readonly string[];
  /** For statements that already join in the order that our own statistics chose. */
  keepJoinOrder?: boolean;
}

const require = createRequire(import.meta.url);

const INTERRUPT_INTERVAL_MS = 20;
const IDLE_CONNECTIONS = 8;

/** Importing it takes twice as long, since Node then parses all of its files once more to find their exports. */
function duckdb(): typeof import("@duckdb/node-api") {
  return require("@duckdb/node-api");
}

/** An in-memory DuckDB that works on Parquet files. */
export class Database {
  readonly #instance: DuckDBInstance;
  /** Connections that have left nothing behind, kept because setting one up takes as long as a small query. */
  readonly #idle: DuckDBConnection[] = [];
  #isOpen = true;

  private constructor(instance: DuckDBInstance) {
    this.#instance = instance;
  }

  static async open(settings: DatabaseSettings): Promise<Database> {
    const instance = await duckdb().DuckDBInstance.create(":memory:", {
      autoinstall_known_extensions: "false",
      autoload_known_extensions: "false",
      threads: String(settings.threads),
      memory_limit: `${Math.round(settings.memory)}B`,
      temp_directory: settings.spillFolder,
    });
    const database = new Database(instance);
    await database.withSession((session) => session.run(setUp(settings)));
    return database;
  }

  /** A connection of its own, whose temporary tables go when it closes. */
  async session(signal?: AbortSignal): Promise<Session> {
    const connection = this.#idle.pop() ?? (await this.#connect());
    return new Session(connection, signal, (isUnused) => {
      if (isUnused && this.#isOpen && this.#idle.length < IDLE_CONNECTIONS) this.#idle.push(connection);
      else connection.closeSync();
    });
  }

  async #connect(): Promise<DuckDBConnection> {
    const connection = await this.#instance.connect();
    // With the default of 1 MB, DuckDB's threads spend more time stopping and starting than working.
    await connection.run("SET streaming_buffer_size = '16MB'");
    return connection;
  }

  async withSession<T>(work: (session: Session) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const session = await this.session(signal);
    try {
      return await work(session);
    } finally {
      session.close();
    }
  }

  close(): void {
    this.#isOpen = false;
    for (const connection of this.#idle.splice(0)) connection.closeSync();
    this.#instance.closeSync();
  }
}

function setUp({ confinedTo, keepJoinOrder }: DatabaseSettings): Sql {
  const queryPlanning = sql`
    SET GLOBAL disabled_optimizers = 'join_order,build_side_probe_side,common_subplan,late_materialization';
    SET GLOBAL parquet_metadata_cache = true;
    SET GLOBAL preserve_insertion_order = false;`;
  // DuckDB checks a path as `readParquet` writes it, and again as it is.
  const allowed = (confinedTo ?? []).flatMap((path) => [path, withoutWildcards(path)]);
  const confinement = sql`
    SET GLOBAL allowed_directories = [${list(allowed)}];
    SET GLOBAL enable_external_access = false;
    SET GLOBAL allowed_configs = ['streaming_buffer_size'];
    SET GLOBAL lock_configuration = true;`;
  return sql`
    SET GLOBAL enable_geoparquet_conversion = false;
    ${keepJoinOrder ? queryPlanning : sql`SET GLOBAL enable_external_file_cache = false;`}
    ${confinedTo ? confinement : sql``}`;
}

export class Session {
  readonly #connection: DuckDBConnection;
  readonly #signal: AbortSignal | undefined;

  readonly #release: (isUnused: boolean) => void;
  /** Whether it may hold temporary tables, or the memory of a stream that was not read to its end. */
  #mayHoldTables = false;
  #openStreams = 0;
  #isClosed = false;

  constructor(connection: DuckDBConnection, signal: AbortSignal | undefined, release: (isUnused: boolean) => void) {
    this.#connection = connection;
    this.#signal = signal;
    this.#release = release;
  }

  async run(statement: Sql): Promise<void> {
    this.#mayHoldTables = true;
    await this.#start(statement, (text) => this.#connection.run(text));
  }

  /** Runs a COPY or CREATE TABLE AS, and tells how many rows it wrote. */
  async write(statement: Sql): Promise<number> {
    this.#mayHoldTables = true;
    const [{ Count }] = await this.rows<{ Count: number }>(statement);
    return Count;
  }

  /** A small result as objects. BIGINT columns, which hold ids and counts, arrive as numbers. */
  async rows<Row>(query: Sql): Promise<Row[]> {
    const reader = await this.#start(query, (text) => this.#connection.runAndReadAll(text));
    const rows = reader.getRowObjectsJS();
    for (const row of rows) {
      for (const column in row) if (typeof row[column] === "bigint") row[column] = Number(row[column]);
    }
    return rows as Row[];
  }

  /** Streams a result: DuckDB works only as far ahead as the consumer asks. */
  async *chunks(query: Sql): AsyncGenerator<DuckDBDataChunk> {
    this.#openStreams++;
    const result = await this.#start(query, (text) => this.#connection.stream(text));
    for (;;) {
      const chunk = await this.#guarded(() => result.fetchChunk());
      if (chunk === null || chunk.rowCount === 0) break;
      yield chunk;
    }
    // A stream that fails simply ends. The only sign of it is the result's type, and the reason is not to be had.
    if (result.returnType === duckdb().ResultReturnType.INVALID) {
      await verifyFiles(filesReadBy(query), { again: true });
      const causes = "memory or disk space may have run out";
      throw new PeriplusError("store", `The query failed part of the way through: ${causes}`);
    }
    this.#openStreams--;
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#release(!this.#mayHoldTables && this.#openStreams === 0 && !this.#signal?.aborted);
  }

  async #start<T>(statement: Sql, run: (text: string) => Promise<T>): Promise<T> {
    for (const path of filesReadBy(statement)) {
      this.#signal?.throwIfAborted();
      await verifyFiles([path]);
    }
    return this.#guarded(() => run(printSql(statement)));
  }

  async #guarded<T>(work: () => Promise<T>): Promise<T> {
    const signal = this.#signal;
    signal?.throwIfAborted();
    let timer: NodeJS.Timeout | undefined;
    // An interrupt is lost if it arrives before execution starts, so it is repeated.
    const interrupt = () => {
      timer = setInterval(() => this.#connection.interrupt(), INTERRUPT_INTERVAL_MS);
    };
    signal?.addEventListener("abort", interrupt);
    try {
      const result = await work();
      signal?.throwIfAborted();
      return result;
    } catch (error) {
      signal?.throwIfAborted();
      throw explained(error);
    } finally {
      clearInterval(timer);
      signal?.removeEventListener("abort", interrupt);
    }
  }
}

function explained(error: unknown): unknown {
  const [message] = messageOf(error).split("\n");
  if (message.includes("Out of Memory Error")) {
    return new PeriplusError("limit", "Out of memory: allow more with --memory", { cause: error });
  }
  if (message.includes("Max expression depth")) {
    return new PeriplusError("limit", "The query is nested too deeply", { cause: error });
  }
  return message.includes("IO Error") ? new PeriplusError("store", message, { cause: error }) : error;
}
