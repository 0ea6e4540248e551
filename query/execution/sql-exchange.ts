// Runs the exchanges of a distributed statement: rows go from one stage to the next as Parquet files.
import { filesReadBy, list, name, printed, printSql, readParquet, type Sql, sql } from "../../storage/index.ts";
import { runAll } from "../../workers/index.ts";
import type { Exchange } from "../translator/index.ts";
import { runShard, type WrittenRows, writeRows } from "./sql-task.ts";
import type { StageSetting } from "./worker-stages.ts";

/** Any other type travels as text. Parquet would round a HUGEINT to a double. */
const KEPT_BY_PARQUET = /^(BOOLEAN|TINYINT|SMALLINT|INTEGER|BIGINT|FLOAT|DOUBLE|DECIMAL\(.*\)|VARCHAR|TIMESTAMP)$/;
const LEAST_TASK_MEMORY = 256 * 2 ** 20;

export async function runExchange(setting: StageSetting, exchange: Exchange): Promise<(shard?: number) => Sql> {
  const { kind, title, source, destination } = exchange;
  const sources = [source].flat();
  const columns = await columnsOf(setting, sources[0], exchange);
  const written = columns.map((column) => column.written);
  const queries = sources.map((from) =>
    destination
      ? sql`SELECT ${list(written)}, (${destination})::INTEGER AS shard\nFROM ${from}\nORDER BY shard`
      : sql`SELECT ${list(written)}\nFROM ${from}`,
  );
  const tasks = Array.isArray(source) ? source.length : 0;
  const { files } = await setting.log.record(title, queries[0], async () => {
    const files =
      tasks > 0
        ? await runTasks(setting, queries)
        : [await writeRows(setting.session, queries[0], setting.scratchPath())];
    const rows = files.reduce((sum, file) => sum + file.rows, 0);
    return { files, rows, tasks, exchange: kind, notes: notesOn(files, tasks) };
  });
  // The first is kept even if empty, to tell the columns.
  const table = readParquet(files.filter(({ rows }, at) => rows > 0 || at === 0).map(({ path }) => path));
  const all = sql`SELECT ${list(columns.map((column) => column.read))} FROM ${table}`;
  return (shard) => (shard === undefined ? all : sql`${all} WHERE shard = ${shard}`);
}

async function columnsOf({ session }: StageSetting, from: Sql, { isWanted }: Exchange) {
  const described = await session.rows<{ column_name: string; column_type: string }>(sql`DESCRIBE FROM ${from}`);
  const columns = described
    .filter(({ column_name }) => isWanted(column_name))
    .map(({ column_name, column_type }) => {
      const column = name(column_name);
      return KEPT_BY_PARQUET.test(column_type)
        ? { written: column, read: column }
        : { written: sql`${column}::VARCHAR AS ${column}`, read: sql`${column}::${printed(column_type)} AS ${column}` };
    });
  return columns.length > 0 ? columns : [{ written: sql`TRUE AS present`, read: sql`TRUE` }];
}

function runTasks(setting: StageSetting, queries: readonly Sql[]): Promise<WrittenRows[]> {
  const { storeFolder: folder, executor, signal, scratchPath, cacheBytes } = setting;
  const memory = Math.max(LEAST_TASK_MEMORY, executor.taskMemory ? executor.taskMemory / 2 : cacheBytes * 2);
  const inputs = queries.map((query) => ({
    folder,
    query: printSql(query),
    paths: [...filesReadBy(query)],
    output: scratchPath(),
    memory,
  }));
  return runAll(executor, runShard, inputs, { signal });
}

function notesOn(files: readonly WrittenRows[], tasks: number): string[] {
  const bytes = files.reduce((sum, file) => sum + file.bytes, 0);
  if (tasks === 0) return [`The coordinator writes ${bytes} bytes`];
  return [
    `The tasks write ${bytes} bytes, and ${files.map(({ rows }) => rows).join(" + ")} rows. The first runs this:`,
  ];
}
