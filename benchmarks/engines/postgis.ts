import { createReadStream } from "node:fs";
import { availableParallelism, totalmem } from "node:os";
import { pipeline } from "node:stream/promises";
import pg from "pg";
import copy from "pg-copy-streams";
import type { Dataset } from "../data/dataset.ts";
import { progress } from "../harness/suite.ts";
import { type Measurement, measure, type Repeats, type Run, timeCsv } from "../harness/timing.ts";
import type { Findings } from "../report/findings.ts";
import { type PostgisCluster, startPostgis } from "./postgis-cluster.ts";

const CORES = availableParallelism();
const QUERY_CANCELLED = "57014";

/** Below this many milliseconds, one run is too noisy to choose a formulation by. */
const NOISY = 300;

/** Above this many milliseconds, the cost of starting workers no longer counts. */
const SURELY_PARALLEL = 2000;

const shareOfMemory = (share: number) => `${Math.floor((totalmem() * share) / 2 ** 20)}MB`;

const TUNING = {
  shared_buffers: shareOfMemory(1 / 4),
  effective_cache_size: shareOfMemory(3 / 4),
  work_mem: shareOfMemory(1 / 32),
  maintenance_work_mem: shareOfMemory(1 / 16),
  // Otherwise each parallel worker of each query loads the library anew.
  shared_preload_libraries: "postgis-3",
  random_page_cost: 1.1,
  max_worker_processes: CORES + 8,
  max_parallel_workers: CORES,
  // Left alone, the planner will not share out a small table of polygons, however much work each one is.
  min_parallel_table_scan_size: 0,
  parallel_setup_cost: 0,
  parallel_tuple_cost: 0,
  // No background writing while the other engine is timed.
  autovacuum: "off",
  checkpoint_timeout: "1d",
};

interface Plan {
  sql: string;
  workers: number;
  jit: boolean;
}

/** A tuned cluster that holds the same data as ordinary tables. */
export class Postgis {
  readonly #cluster: PostgisCluster;

  private constructor(cluster: PostgisCluster) {
    this.#cluster = cluster;
  }

  static async start(findings: Findings): Promise<Postgis> {
    const cluster = await startPostgis(TUNING);
    const { rows } = await cluster.client.query(`
      SELECT split_part(current_setting('server_version'), ' ', 1) AS "PostgreSQL", postgis_lib_version() AS "PostGIS"`);
    Object.assign(findings.versions, rows[0]);
    return new Postgis(cluster);
  }

  /** Every table has the same `columns`, one of which is `geom geometry`. */
  async load(dataset: Dataset, columns: string): Promise<void> {
    progress(`Loading ${dataset.name} into PostGIS`);
    for (const [table, file] of Object.entries(dataset.tables)) {
      await this.execute(`CREATE UNLOGGED TABLE ${table} (${columns})`);
      await pipeline(createReadStream(file), this.#cluster.client.query(copy.from(`COPY ${table} FROM STDIN`)));
      await this.index(table);
    }
  }

  async index(table: string): Promise<void> {
    await this.execute(
      `CREATE INDEX ${table}_geom ON ${table} USING gist (geom)`,
      `CLUSTER ${table} USING ${table}_geom`,
      `ALTER TABLE ${table} SET (parallel_workers = ${CORES})`,
      `VACUUM (FREEZE, ANALYZE) ${table}`,
    );
  }

  async execute(...statements: string[]): Promise<void> {
    for (const statement of statements) await this.#cluster.client.query(statement);
  }

  /**
   * Times the fastest of the formulations, with or without parallel workers and JIT, whichever is faster.
   * Each trial is cut off at the best time so far. The cold time is the first run of the plan that wins.
   */
  async measure(formulations: readonly string[], repeats: Repeats): Promise<Measurement> {
    let best: { plan: Plan; first?: Run; ms: number } = {
      plan: { sql: formulations[0], workers: CORES, jit: false },
      ms: repeats.limit,
    };
    const attempt = async (change: Partial<Plan>) => {
      const plan = { ...best.plan, ...change };
      const first = await this.#run(plan, Math.max(best.ms, NOISY), true);
      if (!first) return;
      const second = first.ms < NOISY ? await this.#run(plan, NOISY, false) : undefined;
      const ms = Math.min(first.ms, second?.ms ?? first.ms);
      if (ms < best.ms) best = { plan, first, ms };
    };
    return measure(async (isFirst) => {
      if (!isFirst) return this.#run(best.plan, repeats.limit, false);
      for (const sql of formulations) await attempt({ sql });
      if (!best.first) return undefined;
      if (best.ms < SURELY_PARALLEL) await attempt({ workers: 0 });
      await attempt({ jit: true });
      return best.first;
    }, repeats);
  }

  stop(): Promise<void> {
    return this.#cluster.stop();
  }

  async #run({ sql, workers, jit }: Plan, limit: number, check: boolean): Promise<Run | undefined> {
    await this.execute(`
      SET max_parallel_workers_per_gather = ${workers}; SET jit = ${jit}; SET statement_timeout = ${Math.ceil(limit)}`);
    try {
      return await timeCsv(() => this.#cluster.client.query(copy.to(`COPY (${sql}) TO STDOUT CSV HEADER`)), check);
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && error.code === QUERY_CANCELLED)) throw error;
    } finally {
      // A timeout that fires just as its query ends cancels the next statement instead.
      const reset = () => this.execute("RESET statement_timeout");
      await reset().catch(reset);
    }
  }
}

/**
 * The ways to write a spatial join of `a` and `b`, which are tables or subqueries: as the planner likes, and with
 * each side in the outer loop, where PostGIS prepares a geometry once for all its candidates.
 */
export function joinFormulations(a: string, b: string, condition: string, select = "a.iri, b.iri"): string[] {
  return [
    `SELECT ${select} FROM ${b} b, LATERAL (SELECT a.iri FROM ${a} a WHERE ${condition} OFFSET 0) a`,
    `SELECT ${select} FROM ${a} a JOIN ${b} b ON ${condition}`,
    `SELECT ${select} FROM ${a} a, LATERAL (SELECT b.iri FROM ${b} b WHERE ${condition} OFFSET 0) b`,
  ];
}
