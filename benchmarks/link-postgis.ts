import { availableParallelism } from "node:os";
import pg from "pg";
import type { LinkRelation } from "../index.ts";
import type { Postgis } from "./engines/postgis.ts";
import { timed } from "./harness/timing.ts";

const QUERY_CANCELLED = "57014";

/** Whether a DE-9IM matrix `m` of a polygon and a geometry of some dimension has the relation. */
function conditionsFor(dimension: number): Partial<Record<LinkRelation, string>> {
  const matches = (...patterns: string[]) => patterns.map((pattern) => `ST_RelateMatch(m, '${pattern}')`).join(" OR ");
  return {
    intersects: "TRUE",
    contains: matches("T*****FF*"),
    within: matches("T*F**F***"),
    covers: matches("******FF*"),
    coveredBy: matches("**F**F***"),
    equals: matches("T*F**FFF*"),
    touches: matches("F********"),
    crosses: dimension < 2 ? matches("T*****T**") : "FALSE",
    overlaps: dimension === 2 ? matches("T*T***T**") : "FALSE",
  };
}

/** The links in the table that `linkInPostgis` fills, as (source, relation, target). */
export function linksInTable(dimension: number): string {
  const rows = Object.entries(conditionsFor(dimension)).map(([name, condition]) => `('${name}', ${condition})`);
  return `SELECT source, name, target FROM links, LATERAL (VALUES ${rows}) relation (name, holds) WHERE holds`;
}

/** As the planner likes, and with each side in the outer loop. */
function formulations(a: string, b: string): string[] {
  const columns = "a.iri AS source, b.iri AS target, ST_Relate(a.geom, b.geom) AS m";
  const probing = (table: string) => `(SELECT * FROM ${table} WHERE a.geom && b.geom OFFSET 0)`;
  return [
    `${a} a JOIN ${b} b ON a.geom && b.geom`,
    `${a} a, LATERAL ${probing(`${b} b`)} b`,
    `${b} b, LATERAL ${probing(`${a} a`)} a`,
  ].map((from) => `SELECT * FROM (SELECT ${columns} FROM ${from} OFFSET 0) pairs WHERE m NOT LIKE 'FF_FF____'`);
}

/** Gives the milliseconds, or nothing if it took longer than the limit. */
async function fillTable(postgis: Postgis, query: string, limit = 0): Promise<number | undefined> {
  await postgis.execute(`
    DROP TABLE IF EXISTS links; SET jit = off; SET max_parallel_workers_per_gather = ${availableParallelism()};
    SET statement_timeout = ${Math.ceil(limit)}`);
  try {
    return (await timed(() => postgis.execute(`CREATE UNLOGGED TABLE links AS ${query}`))).ms;
  } catch (error) {
    if (!(error instanceof pg.DatabaseError && error.code === QUERY_CANCELLED)) throw error;
  } finally {
    // A timeout that fires just as its query ends cancels the next statement instead.
    const reset = () => postgis.execute("RESET statement_timeout");
    await reset().catch(reset);
  }
}

/** The times of the fastest formulation: its trial, and then `runs` more. The table `links` is left filled. */
export async function linkInPostgis(postgis: Postgis, source: string, target: string, runs: number): Promise<number[]> {
  let best = { query: "", ms: 0 };
  for (const query of formulations(source, target)) {
    const ms = await fillTable(postgis, query, best.ms);
    if (ms !== undefined && (best.ms === 0 || ms < best.ms)) best = { query, ms };
  }
  const times = [best.ms];
  while (times.length <= runs) times.push((await fillTable(postgis, best.query)) ?? Number.NaN);
  return times;
}
