import { type DuckDBConnection, type DuckDBDataChunk, DuckDBInstance, ResultReturnType } from "@duckdb/node-api";
import { messageOf, PeriplusError } from "../rdf/index.ts";
import { list, printSql, type Sql, sql } from "./sql.ts";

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

const INTERRUPT_INTERVAL_MS = 20;

/** An in-memory DuckDB that works on Parquet files. */
export class Database {
  readonly #instance: DuckDBInstance;

  private constructor(instance: DuckDBInstance) {
    this.#instance = instance;
  }

  static async open(settings: DatabaseSettings): Promise<Database> {
    const instance = await DuckDBInstance.create(":memory:", {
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
    return new Session(await this.#instance.connect(), signal);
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
    this.#instance.closeSync();
  }
}

function setUp({ confinedTo, keepJoinOrder }: DatabaseSettings): Sql {
  const queryPlanning = sql`
    SET GLOBAL disabled_optimizers = 'join_order,build_side_probe_side,common_subplan,late_materialization';
    SET GLOBAL parquet_metadata_cache = true;
    SET GLOBAL preserve_insertion_order = false;`;
  const confinement = sql`
    SET GLOBAL allowed_directories = [${list(confinedTo ?? [])}];
    SET GLOBAL enable_external_access = false;
    SET GLOBAL lock_configuration = true;`;
  return sql`
    SET GLOBAL enable_geoparquet_conversion = false;
    ${keepJoinOrder ? queryPlanning : sql`SET GLOBAL enable_external_file_cache = false;`}
    ${confinedTo ? confinement : sql``}`;
}

export class Session {
  readonly #connection: DuckDBConnection;
  readonly #signal: AbortSignal | undefined;

  constructor(connection: DuckDBConnection, signal?: AbortSignal) {
    this.#connection = connection;
    this.#signal = signal;
  }

  async run(statement: Sql): Promise<void> {
    await this.#guarded(() => this.#connection.run(printSql(statement)));
  }

  /** Runs a COPY or CREATE TABLE AS, and tells how many rows it wrote. */
  async write(statement: Sql): Promise<number> {
    const [{ Count }] = await this.rows<{ Count: number }>(statement);
    return Count;
  }

  /** A small result as objects. BIGINT columns, which hold ids and counts, arrive as numbers. */
  async rows<Row>(query: Sql): Promise<Row[]> {
    const reader = await this.#guarded(() => this.#connection.runAndReadAll(printSql(query)));
    const rows = reader.getRowObjectsJS();
    for (const row of rows) {
      for (const column in row) if (typeof row[column] === "bigint") row[column] = Number(row[column]);
    }
    return rows as Row[];
  }

  /** Streams a result: DuckDB works only as far ahead as the consumer asks. */
  async *chunks(query: Sql): AsyncGenerator<DuckDBDataChunk> {
    const result = await this.#guarded(() => this.#connection.stream(printSql(query)));
    for (;;) {
      const chunk = await this.#guarded(() => result.fetchChunk());
      if (chunk === null || chunk.rowCount === 0) break;
      yield chunk;
    }
    // A stream that fails simply ends. The only sign of it is the result's type, and the reason is not to be had.
    if (result.returnType === ResultReturnType.INVALID) {
      const causes = "a file of the store may be damaged (run periplus check), or memory or disk space ran out";
      throw new PeriplusError("store", `The query failed part of the way through: ${causes}`);
    }
  }

  close(): void {
    this.#connection.closeSync();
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
