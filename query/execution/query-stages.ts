import type { SpatialTest } from "../../geometry/index.ts";
import { findNodes, type IdRange, list, name, type Sql, sql, subquery, uniteRanges } from "../../storage/index.ts";
import { distribute, type StageResult, type Stages, type TimedSide } from "../translator/index.ts";
import { JoinStages } from "./join-stages.ts";
import { callService } from "./remote.ts";
import { runExchange } from "./sql-exchange.ts";
import { runTimedJoin } from "./timed-join-stage.ts";
import type { StageSetting } from "./worker-stages.ts";

/** Ids in one block of this size lie in the same or the next row group. */
const ID_BLOCK = 8192;

/** Runs the stages that the translator asks for, on one session. */
export class QueryStages extends JoinStages implements Stages {
  readonly #allowedUrls: readonly string[];
  #tables = 0;

  constructor(setting: StageSetting, allowedUrls: readonly string[]) {
    super(setting);
    this.#allowedUrls = allowedUrls;
  }

  findNodes(texts: readonly string[]): Promise<ReadonlyMap<string, number>> {
    return findNodes(this.setting.session, this.setting.snapshot, texts);
  }

  async distribute(query: Sql): Promise<Sql> {
    const { setting } = this;
    const { distribution, thresholds, executor } = setting;
    if (distribution === "never") return query;
    return distribute(query, {
      workers: executor.concurrency,
      always: distribution === "always",
      thresholds,
      runExchange: (exchange) => runExchange(setting, exchange),
    });
  }

  async materialise(title: string, query: Sql): Promise<StageResult> {
    const table = name(`stage_table_${++this.#tables}`);
    const statement = sql`CREATE TEMP TABLE ${table} AS\n${await this.distribute(query)}`;
    return this.setting.log.record(title, statement, async () => ({
      table,
      rows: await this.setting.session.write(statement),
    }));
  }

  async idRanges(table: Sql, columns: readonly Sql[]): Promise<IdRange[][]> {
    const ids = sql`SELECT unnest(range(${columns.length})) AS place, unnest([${list(columns)}]) AS id FROM ${table}`;
    const blocks = await this.setting.session.rows<{ place: number; first: number; last: number }>(sql`
      SELECT place, min(id)::BIGINT AS first, max(id)::BIGINT AS last FROM ${subquery(ids)}
      WHERE id >= 0 GROUP BY place, id // ${ID_BLOCK}`);
    return columns.map((_, at) =>
      uniteRanges(blocks.filter(({ place }) => place === at).map(({ first, last }) => [first, last])),
    );
  }

  timedJoin(title: string, left: TimedSide, right: TimedSide, test: SpatialTest, gap: IdRange): Promise<StageResult> {
    return this.setting.log.record(title, undefined, () => runTimedJoin(this.setting, [left, right], test, gap));
  }

  async fewRows<Row>(title: string, query: Sql): Promise<Row[]> {
    const { found } = await this.setting.log.record(title, query, async () => {
      const found = await this.setting.session.rows<Row>(query);
      return { found, rows: found.length };
    });
    return found;
  }

  async service(endpoint: string, query: string, silent: boolean): ReturnType<Stages["service"]> {
    const { signal, log } = this.setting;
    const { solutions } = await log.record(`Ask the service <${endpoint}>`, undefined, async () => {
      const solutions = await callService(endpoint, query, this.#allowedUrls, signal).catch((error) => {
        signal.throwIfAborted();
        if (silent) return [new Map()];
        throw error;
      });
      return { solutions, rows: solutions.length, notes: [query] };
    });
    return solutions;
  }
}
