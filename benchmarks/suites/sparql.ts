import type { Dataset } from "../data/dataset.ts";
import { FRIENDS, peopleDataset, personIri } from "../data/people.ts";
import { Random } from "../data/random.ts";
import { BareDuckdb } from "../engines/bare-duckdb.ts";
import { Oxigraph } from "../engines/oxigraph.ts";
import { Periplus } from "../engines/periplus.ts";
import { tabulate } from "../harness/comparison.ts";
import { type Bench, progress } from "../harness/suite.ts";
import { median, type Run, speedUp } from "../harness/timing.ts";
import { tabulateLoads } from "../report/load-table.ts";
import { count, duration, size } from "../report/units.ts";
import { PREFIXES } from "./spine-questions.ts";

const LIMIT = 60_000;
const LOOKUPS = 200;

const ANALYTIC = {
  Group: `
    SELECT ?town (COUNT(*) AS ?people) (SUM(?age) AS ?years) (MAX(?age) AS ?oldest)
    { ?person ex:livesIn ?town ; ex:age ?age } GROUP BY ?town`,
  Star: `
    SELECT ?person ?name ?town ?company
    { ?person a ex:Person ; rdfs:label ?name ; ex:age ?age ; ex:livesIn ?town ; ex:worksFor ?company FILTER(?age > 80) }`,
  Chain: `
    SELECT ?town (COUNT(*) AS ?paths)
    { ?a ex:age ?age ; ex:knows ?b . ?b ex:knows ?c . ?c ex:livesIn ?town FILTER(?age < 30) } GROUP BY ?town`,
};

export async function sparql(bench: Bench): Promise<void> {
  const people = Math.max(100, Math.round(200_000 * bench.scale));
  const dataset = await peopleDataset(people);
  const periplus = bench.using(new Periplus());
  await measureAnalytics(bench, periplus, dataset);
  await measureLookups(bench, periplus, dataset, people);
  await measureStreaming(bench, periplus, people * FRIENDS ** 2);
  await measureUpdates(bench, periplus, people);
}

async function measureAnalytics({ findings, runs, using }: Bench, periplus: Periplus, dataset: Dataset) {
  const oxigraph = using(new Oxigraph(findings));
  tabulateLoads(findings, [await periplus.load(dataset), await oxigraph.load(dataset)]);
  const comparisons = [];
  for (const [name, query] of Object.entries(ANALYTIC)) {
    progress(`${name} query`);
    const results = {
      Periplus: await periplus.measure(PREFIXES + query, { runs, limit: LIMIT }),
      oxigraph: await oxigraph.measure(PREFIXES + query, { runs, limit: LIMIT }),
    };
    findings.checkAgreement(name, results);
    findings.atLeast(`Speed against oxigraph: ${name.toLowerCase()}`, speedUp(results.Periplus, results.oxigraph), 10);
    comparisons.push({ name, results });
  }
  tabulate(findings, "Analytic queries", comparisons);
  await oxigraph.stop();
}

async function measureLookups({ findings, using }: Bench, periplus: Periplus, dataset: Dataset, people: number) {
  progress("Lookups of one subject");
  const duckdb = using(await BareDuckdb.load(dataset));
  const random = new Random(5);
  const subjects = Array.from({ length: LOOKUPS }, () => personIri(random.below(people)));
  const ours: Run[] = [];
  const theirs: Run[] = [];
  // The first half warms both engines and is checked; the second half is timed.
  const isWarmUp = (index: number) => index < LOOKUPS / 2;
  for (const [index, subject] of subjects.entries()) {
    ours.push(await runToEnd(periplus, `SELECT ?p ?o { <${subject}> ?p ?o }`, isWarmUp(index)));
    theirs.push(await duckdb.lookUp(subject, isWarmUp(index)));
    if (ours[index].answer?.digest !== theirs[index].answer?.digest)
      throw new Error(`The lookups of ${subject} differ`);
  }
  const [periplusMs, duckdbMs] = [ours, theirs].map((runs) => median(runs.slice(LOOKUPS / 2).map(({ ms }) => ms)));
  findings.atMost("Time of a lookup against bare DuckDB", periplusMs / duckdbMs, 10);
  findings.table(
    "Lookup of one subject",
    ["Engine", "Warm"],
    [
      ["Periplus", duration(periplusMs)],
      ["DuckDB on one Parquet file", duration(duckdbMs)],
    ],
  );
}

async function measureStreaming({ findings }: Bench, periplus: Periplus, allRows: number) {
  const streams = [];
  for (const rows of [Math.floor(allRows / 10), allRows]) {
    progress(`Streaming ${count(rows)} rows`);
    await periplus.restart();
    const run = await runToEnd(periplus, `SELECT * { ?a ex:knows ?b . ?b ex:knows ?c } LIMIT ${rows}`, true);
    if (run.answer?.rows !== rows) findings.fail(`A result of ${rows} rows had ${run.answer?.rows}`);
    streams.push({ ...run, rows, peak: periplus.queryPeak });
  }
  findings.atMost("Growth of peak memory for ten times the rows", streams[1].peak / streams[0].peak, 1.5);
  findings.table(
    "Streaming",
    ["Rows", "CSV", "Time", "Peak memory"],
    streams.map(({ rows, bytes, ms, peak }) => [count(rows), size(bytes), duration(ms), size(peak)]),
  );
}

async function measureUpdates({ findings, scale }: Bench, periplus: Periplus, people: number) {
  const total = Math.max(20, Math.round(5000 * scale));
  const window = Math.min(100, Math.floor(total / 4));
  const updates: number[] = [];
  const queries: number[] = [];
  for (let done = 0; done < total; done++) {
    if (done % 1000 === 0) progress(`Updates: ${count(done)} of ${count(total)}`);
    const triple = `<${personIri(done % people)}> ex:visited ex:town${done}`;
    updates.push(await periplus.update(`${PREFIXES} INSERT DATA { ${triple} }`));
    if (done >= window && done < total - window) continue;
    const run = await runToEnd(periplus, `SELECT ?name { ?person ex:visited ex:town${done} ; rdfs:label ?name }`, true);
    if (run.answer?.rows !== 1) throw new Error(`The query after inserting ${triple} gave ${run.answer?.rows} rows`);
    queries.push(run.ms);
  }
  const rows = Object.entries({ "An update": updates, "The query after an update": queries }).map(([work, times]) => {
    const [first, last] = [median(times.slice(0, window)), median(times.slice(-window))];
    findings.atMost(`${work}: growth over ${count(total)} updates`, last / first, 2);
    return [work, duration(first), duration(last)];
  });
  findings.table("Single-triple updates", ["Work", `Median of the first ${window}`, `Of the last ${window}`], rows);
}

async function runToEnd(periplus: Periplus, query: string, check: boolean): Promise<Run> {
  const run = await periplus.run(`${PREFIXES} ${query}`, LIMIT, check);
  if (!run) throw new Error(`This took over ${duration(LIMIT)}: ${query}`);
  return run;
}
