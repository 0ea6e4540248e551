import type { Periplus } from "../engines/periplus.ts";
import type { Postgis } from "../engines/postgis.ts";
import type { Findings } from "../report/findings.ts";
import { count, ratioCell, timeCell } from "../report/units.ts";
import { type Bench, progress } from "./suite.ts";
import { geometricMean, type Measurement, speedUp } from "./timing.ts";

/** One question, for Periplus and for PostGIS. */
export interface Question {
  name: string;
  kind: "join" | "selection" | "function";
  sparql: string;
  /** Formulations with the same answer. PostGIS is timed on its fastest. */
  sql: string[];
  /** For computed geometries and numbers, whose text differs between engines. */
  compareRowsOnly?: boolean;
}

export interface Comparison extends Question {
  /** By engine. */
  results: { Periplus: Measurement } & Record<string, Measurement>;
}

const LIMIT = 60_000;
const LARGE_SELECTION = 1000;

export async function compareWithPostgis(bench: Bench, periplus: Periplus, postgis: Postgis, questions: Question[]) {
  const repeats = { runs: bench.runs, limit: LIMIT };
  const comparisons: Comparison[] = [];
  for (const question of questions) {
    const Periplus = await periplus.measure(question.sparql, repeats);
    const PostGIS = await postgis.measure(question.sql, repeats);
    progress(`${question.name}: Periplus ${timeCell(Periplus)}, PostGIS ${timeCell(PostGIS)}`);
    bench.findings.checkAgreement(question.name, { Periplus, PostGIS }, question.compareRowsOnly);
    comparisons.push({ ...question, results: { Periplus, PostGIS } });
  }
  return comparisons;
}

/** A table of cold and warm times with a ratio for each peer, and a chart of the warm ones. */
export function tabulate(findings: Findings, title: string, comparisons: Pick<Comparison, "name" | "results">[]): void {
  const [, ...peers] = Object.keys(comparisons[0].results);
  const times = (result: Measurement) => [timeCell(result, "cold"), timeCell(result)];
  findings.table(
    title,
    ["Query", "Rows", "Periplus cold", "warm", ...peers.flatMap((peer) => [`${peer} cold`, "warm", "Ratio"])],
    comparisons.map(({ name, results }) => [
      name,
      count(rowsOf(results.Periplus)),
      ...times(results.Periplus),
      ...peers.flatMap((peer) => [...times(results[peer]), ratioCell(results.Periplus, results[peer])]),
    ]),
  );
  const groups = comparisons.map(({ name, results }) => ({
    label: name,
    times: Object.values(results).map((result) => (result.status === "done" ? result.warm : null)),
  }));
  findings.charts.push({ title, engines: ["Periplus", ...peers], groups });
}

export function leadOverPostgis({ results }: Comparison): number {
  return speedUp(results.Periplus, results.PostGIS);
}

/** The targets that hold for every spatial workload. */
export function addPostgisTargets(findings: Findings, comparisons: Comparison[]): void {
  const joins = comparisons.filter(({ kind }) => kind === "join").map(leadOverPostgis);
  const selections = comparisons
    .filter(({ kind, results }) => kind === "selection" && rowsOf(results.PostGIS) >= LARGE_SELECTION)
    .map(leadOverPostgis);
  findings.atLeast(`Speed against PostGIS: geometric mean of ${joins.length} joins`, geometricMean(joins), 5);
  findings.atLeast("Speed against PostGIS: the worst join", Math.min(...joins), 1);
  if (selections.length === 0) return;
  const large = `selections of ${count(LARGE_SELECTION)} rows or more (${selections.length})`;
  findings.atLeast(`Speed against PostGIS: geometric mean of ${large}`, geometricMean(selections), 1);
  findings.atLeast(`Speed against PostGIS: the worst of the ${large}`, Math.min(...selections), 1);
}

export function rowsOf(result: Measurement): number {
  return result.status === "done" ? result.answer.rows : Number.NaN;
}
