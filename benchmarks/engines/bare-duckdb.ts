import { type DuckDBConnection, DuckDBInstance, quotedString } from "@duckdb/node-api";
import type { Dataset } from "../data/dataset.ts";
import { type Run, timeCsv } from "../harness/timing.ts";

/** The least that a lookup can cost on this storage: DuckDB on one Parquet file of triples, sorted by subject. */
export class BareDuckdb {
  readonly #connection: DuckDBConnection;
  readonly #file: string;

  private constructor(connection: DuckDBConnection, file: string) {
    this.#connection = connection;
    this.#file = file;
  }

  /** Terms are kept as a CSV result shows them. The dataset must have no escapes. */
  static async load(dataset: Dataset): Promise<BareDuckdb> {
    const connection = await (await DuckDBInstance.create()).connect();
    const file = quotedString(`${dataset.file}.tables/triples.parquet`);
    await connection.run(`
      COPY (
        WITH triples AS (
          SELECT unnest(regexp_extract(line, '^<(.*?)> <(.*?)> [<"](.*?)[>"]', ['s', 'p', 'o']))
          FROM read_csv(${quotedString(dataset.file)}, columns = {line: 'VARCHAR'}, delim = '\t', quote = '', header = false)
        )
        FROM triples ORDER BY s
      ) TO ${file};
      SET parquet_metadata_cache = true`);
    return new BareDuckdb(connection, file);
  }

  lookUp(subject: string, check: boolean): Promise<Run> {
    return timeCsv(async () => {
      const result = await this.#connection.runAndReadAll(
        `SELECT p, o FROM ${this.#file} WHERE s = ${quotedString(subject)}`,
      );
      return [Buffer.from(`p,o\n${result.getRows().join("\n")}\n`)];
    }, check);
  }

  async stop(): Promise<void> {
    this.#connection.closeSync();
  }
}
