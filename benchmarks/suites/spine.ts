import { messageOf } from "../../rdf/index.ts";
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

const OXIGRAPH_LIMIT = 30_000;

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
  await compareWithOxigraph(bench, periplus, load);
}

/** If the data overflows oxigraph's heap, both engines are compared on half as much. */
async function compareWithOxigraph(bench: Bench, periplus: Periplus, ours: Load, larger: Load[] = []): Promise<void> {
  const { findings, scale } = bench;
  const triples = count(ours.dataset.triples);
  const oxigraph = bench.using(new Oxigraph(findings));
  const theirs = await oxigraph.load(ours.dataset).catch((error: unknown) => {
    if (larger.length > 0) throw error;
    findings.notes.push(`oxigraph, whose heap is 4 GB, could not load ${triples} triples (${messageOf(error)}).`);
  });
  if (!theirs) {
    await oxigraph.stop();
    const smaller = bench.using(new Periplus());
    const load = await smaller.load(await spineDataset(scale / 2));
    return compareWithOxigraph({ ...bench, scale: scale / 2 }, smaller, load, [ours]);
  }
  tabulateLoads(findings, [...larger, ours, theirs]);
  findings.atLeast("Load rate against oxigraph, same file", triplesPerSecond(ours) / triplesPerSecond(theirs), 3);

  const { name, sparql } = labelledSelection(scale);
  const repeats = { runs: bench.runs, limit: OXIGRAPH_LIMIT };
  const results = {
    Periplus: await periplus.measure(sparql, repeats),
    oxigraph: await oxigraph.measure(sparql, repeats),
  };
  findings.checkAgreement(name, results);
  findings.atLeast("Speed against oxigraph: the selection", speedUp(results.Periplus, results.oxigraph), 30);
  tabulate(findings, `The selection on ${triples} triples`, [{ name, results }]);
}
