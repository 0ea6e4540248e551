import { printSql, readingOf, type Sql } from "../../storage/index.ts";
import type { ExplainedStage } from "../explanation.ts";

export interface StageFacts {
  rows: number;
  tasks?: number;
  exchange?: ExplainedStage["exchange"];
  notes?: string[];
  /** Where it is known only afterwards. */
  query?: Sql;
}

/** Keeps what `explain` tells, if that is wanted. */
export class StageLog {
  readonly stages: ExplainedStage[] = [];
  readonly #storeFolder: string | undefined;

  /** Without the store's folder it keeps nothing. */
  constructor(storeFolder?: string) {
    this.#storeFolder = storeFolder;
  }

  async record<Facts extends StageFacts>(
    title: string,
    given: Sql | undefined,
    work: () => Promise<Facts>,
  ): Promise<Facts> {
    const started = performance.now();
    const facts = await work();
    if (this.#storeFolder === undefined) return facts;
    const query = facts.query ?? given;
    const sql = query && printSql(query).replaceAll(`'${this.#storeFolder.replaceAll("'", "''")}/`, "'");
    const { rows, tasks = 0, exchange, notes = [] } = facts;
    const milliseconds = performance.now() - started;
    this.stages.push({ title, sql, notes: [...notes, ...filesRead(sql ?? "")], tasks, exchange, rows, milliseconds });
    return facts;
  }
}

function filesRead(sql: string): string[] {
  const { files, rowGroups } = readingOf(sql);
  const linking = sql.includes("links.parquet'") ? ", linking tables among them" : "";
  if (files[1] === 0) return [];
  return [`Reads ${files.join(" of ")} files and ${rowGroups.join(" of ")} row groups${linking}`];
}
