import { SPINE_COLUMNS, spineDataset } from "../data/spine.ts";
import { Oxigraph } from "../engines/oxigraph.ts";
import { Periplus } from "../engines/periplus.ts";
import { Postgis } from "../engines/postgis.ts";
import { addPostgisTargets, compareWithPostgis, leadOverPostgis, tabulate } from "../harness/comparison.ts";
import type { Bench } from "../harness/suite.ts";
import { speedUp } from "../harness/timing.ts";
import { bytesPerTriple, type Load, tabulateLoads, triplesPerSecond } from "../report/load-table.ts";
import { count, size } from "../report/units.ts";
import { labelledSelection, OTHER_JOINS, POINT_IN_POLYGON } from "./spine-questions.ts";

/** The largest scale at which oxigraph has room left for a query. */
const OXIGRAPH_SCALE = 0.4;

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
  findings.notes.push(`Periplus and its workers held at most ${size(periplus.queryPeak)} during the queries.`);
  await periplus.stop();

  await compareWithOxigraph(bench, load);
}

async function compareWithOxigraph(bench: Bench, fullLoad: Load): Promise<void> {
  const { findings } = bench;
  const scale = Math.min(bench.scale, OXIGRAPH_SCALE);
  const dataset = await spineDataset(scale);
  const periplus = bench.using(new Periplus());
  const oxigraph = bench.using(new Oxigraph(findings));
  const ours = await periplus.load(dataset);
  const theirs = await oxigraph.load(dataset);
  tabulateLoads(findings, scale < bench.scale ? [fullLoad, ours, theirs] : [ours, theirs]);
  findings.atLeast("Load rate against oxigraph, same file", triplesPerSecond(ours) / triplesPerSecond(theirs), 3);

  const { name, sparql } = labelledSelection(scale);
  const repeats = { runs: bench.runs, limit: 60_000 };
  const results = {
    Periplus: await periplus.measure(sparql, repeats),
    oxigraph: await oxigraph.measure(sparql, repeats),
  };
  findings.checkAgreement(name, results);
  findings.atLeast("Speed against oxigraph: the selection", speedUp(results.Periplus, results.oxigraph), 30);
  tabulate(findings, `The selection on ${count(dataset.triples)} triples`, [{ name, results }]);
  if (scale === bench.scale) return;
  findings.notes.push(
    `The oxigraph package has a 4 GB heap, so both engines are compared on a dataset of ${count(dataset.triples)} triples.`,
  );
}
