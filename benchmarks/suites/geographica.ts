import type { Dataset } from "../data/dataset.ts";
import { allKeys, GEOGRAPHICA_COLUMNS, geographicaDataset, originalKeys } from "../data/geographica.ts";
import { Oxigraph } from "../engines/oxigraph.ts";
import { Periplus } from "../engines/periplus.ts";
import { Postgis } from "../engines/postgis.ts";
import { addPostgisTargets, type Comparison, compareWithPostgis, tabulate } from "../harness/comparison.ts";
import { sharedData } from "../harness/shared-folder.ts";
import { type Bench, progress } from "../harness/suite.ts";
import { type Load, tabulateLoads, triplesPerSecond } from "../report/load-table.ts";
import { duration, ratioCell, size, timeCell } from "../report/units.ts";
import { hasKey, type SyntheticQuestion, syntheticQuestions } from "./geographica-questions.ts";

/** Milliseconds for runs that might never end: those of oxigraph, and those without an optimisation. */
const SHORT_LIMIT = 5000;

/** Two selections and three joins, with common and with rare tags. */
const ABLATED_QUERIES = [8, 10, 24, 27, 34];

const OPTIMISATIONS = {
  linkingTables: "linking tables",
  thematicFirst: "thematic patterns first",
  spatialIndex: "the spatial index",
} as const;

/** A smaller scale thins the grid but keeps its extent and its keys, so the published queries still apply. */
const gridSize = (n: number, scale: number) => Math.max(6, Math.round(n * Math.sqrt(scale)));

export async function geographica(bench: Bench): Promise<void> {
  const questions = syntheticQuestions(sharedData("geographica-queries", "synthetic_queries"));
  const dataset = await geographicaDataset(gridSize(512, bench.scale), originalKeys(512));
  const { periplus, load, comparisons } = await runWorkload(bench, dataset, questions, [512]);
  const ablated = ABLATED_QUERIES.map((number) => comparisons[number]);
  await measureOptimisations(bench, periplus, ablated);
  await addOxigraph(bench, load, questions, comparisons);
  tabulateByKind(bench, comparisons);
}

export async function strabo2(bench: Bench): Promise<void> {
  const questions = syntheticQuestions(sharedData("strabo2-queries", "Geographica-Synthetic-1024"));
  const dataset = await geographicaDataset(gridSize(1024, bench.scale), allKeys(1024));
  const { load, comparisons } = await runWorkload(bench, dataset, questions, [256, 512, 1024]);
  tabulateLoads(bench.findings, [load]);
  tabulateByKind(bench, comparisons);
}

async function runWorkload(bench: Bench, dataset: Dataset, questions: SyntheticQuestion[], rareKeys: number[]) {
  const { findings } = bench;
  const periplus = bench.using(new Periplus());
  const load = await periplus.load(dataset);
  findings.atMost("Store size against the N-Triples", (100 * (load.storeBytes ?? Number.NaN)) / dataset.bytes, 10, "%");
  const postgis = bench.using(await Postgis.start(findings));
  await postgis.load(dataset, GEOGRAPHICA_COLUMNS);
  for (const table of Object.keys(dataset.tables)) {
    const indexes = rareKeys.map((key) => `CREATE INDEX ON ${table} USING gist (geom) WHERE ${hasKey(key)}`);
    await postgis.execute(...indexes, `ANALYZE ${table}`);
  }
  const comparisons = await compareWithPostgis(bench, periplus, postgis, questions);
  addPostgisTargets(findings, comparisons);
  findings.notes.push(`Periplus and its workers held at most ${size(periplus.queryPeak)} during the queries.`);
  return { periplus, load, comparisons };
}

async function measureOptimisations({ findings }: Bench, periplus: Periplus, comparisons: Comparison[]) {
  const rows: string[][] = [];
  for (const { name, sparql, results } of comparisons) {
    progress(`${name}, without each optimisation`);
    const row = [name, timeCell(results.Periplus)];
    for (const [option, label] of Object.entries(OPTIMISATIONS)) {
      const optimisations = { [option]: false };
      const without = await periplus.measure(sparql, { runs: 1, limit: SHORT_LIMIT }, { optimisations });
      findings.checkAgreement(name, { Periplus: results.Periplus, [`Periplus without ${label}`]: without });
      row.push(timeCell(without), ratioCell(results.Periplus, without));
    }
    rows.push(row);
  }
  const columns = Object.values(OPTIMISATIONS).flatMap((label) => [`Without ${label}`, "Gain"]);
  findings.table("What each optimisation gains", ["Query", "With all", ...columns], rows);
}

async function addOxigraph(bench: Bench, ours: Load, questions: SyntheticQuestion[], comparisons: Comparison[]) {
  const { findings } = bench;
  const oxigraph = bench.using(new Oxigraph(findings));
  const theirs = await oxigraph.load(ours.dataset);
  tabulateLoads(findings, [ours, theirs]);
  findings.atLeast("Load rate against oxigraph", triplesPerSecond(ours) / triplesPerSecond(theirs), 5);
  for (const question of questions.toSorted((a, b) => a.candidates - b.candidates)) {
    const { results } = comparisons[questions.indexOf(question)];
    results.oxigraph = await oxigraph.measure(question.sparql, { runs: 1, limit: SHORT_LIMIT });
    findings.checkAgreement(question.name, { PostGIS: results.PostGIS, oxigraph: results.oxigraph });
  }
  findings.notes.push(
    `oxigraph takes the queries from the least work to the most, until one needs over ${duration(SHORT_LIMIT)}.`,
  );
}

function tabulateByKind({ findings }: Bench, comparisons: Comparison[]): void {
  const ofKind = (kind: Comparison["kind"]) => comparisons.filter((comparison) => comparison.kind === kind);
  tabulate(findings, "Selections", ofKind("selection"));
  tabulate(findings, "Joins", ofKind("join"));
}
