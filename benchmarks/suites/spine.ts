import type { Dataset } from "../data/dataset.ts";
import { SPINE_COLUMNS, spineDataset } from "../data/spine.ts";
import { Oxigraph } from "../engines/oxigraph.ts";
import { Periplus } from "../engines/periplus.ts";
import { Postgis } from "../engines/postgis.ts";
import { addPostgisTargets, compareWithPostgis, leadOverPostgis, tabulate } from "../harness/comparison.ts";
import type { Bench } from "../harness/suite.ts";
import { median, speedUp } from "../harness/timing.ts";
import { bytesPerTriple, type Load, tabulateLoads, triplesPerSecond } from "../report/load-table.ts";
import { count, duration, size } from "../report/units.ts";
import { labelledSelection, OTHER_JOINS, POINT_IN_POLYGON } from "./spine-questions.ts";

const LIMIT = 30_000;
const NEW_WINDOWS = 30;
const LOAD_TURNS = 3;
const OXIGRAPH_SHARE = 0.3;

export async function spine(bench: Bench): Promise<void> {
  const { findings, scale } = bench;
  const dataset = await spineDataset(scale);
  const periplus = bench.using(new Periplus());
  const load = await periplus.load(dataset);
  findings.atMost("Store size", bytesPerTriple(load), 21, " bytes a triple");

  const postgis = bench.using(await Postgis.start(findings));
  await postgis.load(dataset, SPINE_COLUMNS);
  for (const table of ["county", "country"]) {
    await postgis.execute(`CREATE TABLE ${table}_piece AS SELECT iri, ST_Subdivide(geom, 64) AS geom FROM ${table}`);
    await postgis.index(`${table}_piece`);
  }
  const questions = [...POINT_IN_POLYGON, ...OTHER_JOINS, labelledSelection(scale)];
  const comparisons = await compareWithPostgis(bench, periplus, postgis, questions);
  const pointLeads = comparisons.slice(0, POINT_IN_POLYGON.length).map(leadOverPostgis);
  findings.atLeast("Speed against PostGIS: the worst point-in-polygon join", Math.min(...pointLeads), 2);
  addPostgisTargets(findings, comparisons);
  tabulate(findings, "Joins and a selection", comparisons);
  await measureNewWindows(bench, periplus);
  findings.notes.push(`Periplus and its workers held at most ${size(periplus.queryPeak)} during the queries.`);
  await postgis.stop();
  await periplus.stop();
  await compareWithOxigraph(bench);
}

async function measureNewWindows({ findings, scale }: Bench, periplus: Periplus): Promise<void> {
  const times: number[] = [];
  for (let step = 1; step <= NEW_WINDOWS; step++) {
    const run = await periplus.run(labelledSelection(scale, 1000, -106 + step / 100).sparql, LIMIT, false);
    times.push(run?.ms ?? LIMIT);
  }
  findings.notes.push(
    `With a window that has moved a little, and so no plan at hand, the selection takes ${duration(median(times))}: the median of ${NEW_WINDOWS}.`,
  );
}

/** oxigraph has a 4 GB heap, so it gets a part of the data. It loads less data no slower, and searches it faster. */
async function compareWithOxigraph(bench: Bench): Promise<void> {
  const { findings } = bench;
  const scale = bench.scale * OXIGRAPH_SHARE;
  const dataset = await spineDataset(scale);
  const triples = count(dataset.triples);
  const periplus = bench.using(new Periplus());
  const ours = await periplus.load(dataset);
  const { oxigraph, whole, theirs } = await loadInTurns(bench, dataset);
  tabulateLoads(findings, [whole, ours, theirs]);
  findings.atLeast("Load rate against oxigraph's", triplesPerSecond(whole) / triplesPerSecond(theirs), 3);

  const { name, sparql } = labelledSelection(scale);
  const repeats = { runs: bench.runs, limit: LIMIT };
  const results = {
    Periplus: await periplus.measure(sparql, repeats),
    oxigraph: await oxigraph.measure(sparql, repeats),
  };
  findings.checkAgreement(name, results);
  findings.atLeast("Speed against oxigraph: the selection", speedUp(results.Periplus, results.oxigraph), 30);
  tabulate(findings, `The selection on ${triples} triples`, [{ name, results }]);
}

/** Gives each engine's median load. Taking turns spreads the changes in a machine's speed over both. */
async function loadInTurns(bench: Bench, part: Dataset) {
  const dataset = await spineDataset(bench.scale);
  const [ours, theirs]: Load[][] = [[], []];
  for (;;) {
    const [periplus, oxigraph] = [bench.using(new Periplus()), bench.using(new Oxigraph(bench.findings))];
    ours.push(await periplus.load(dataset));
    await periplus.stop();
    theirs.push(await oxigraph.load(part));
    const middle = (loads: Load[]) => loads.toSorted((a, b) => a.ms - b.ms)[loads.length >> 1];
    if (ours.length === LOAD_TURNS) return { oxigraph, whole: middle(ours), theirs: middle(theirs) };
    await oxigraph.stop();
  }
}
