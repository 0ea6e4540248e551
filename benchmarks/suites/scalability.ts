import { readFileSync } from "node:fs";
import { GEO, GEOF } from "../../rdf/index.ts";
import { deleteDataset } from "../data/dataset.ts";
import { LGD, SCALABILITY_COLUMNS, scalabilityDataset, thousandFeatureWindow } from "../data/scalability.ts";
import { Periplus } from "../engines/periplus.ts";
import { joinFormulations, Postgis } from "../engines/postgis.ts";
import { type Question, rowsOf } from "../harness/comparison.ts";
import { sharedData } from "../harness/shared-folder.ts";
import { type Bench, progress } from "../harness/suite.ts";
import { type Measurement, speedUp } from "../harness/timing.ts";
import { type Load, tabulateLoads } from "../report/load-table.ts";
import { count, size, timeCell } from "../report/units.ts";

const SIZES = [1e6, 1e7, 1e8];
const GB = 2 ** 30;
const MEMORY = 4 * GB;
const LIMIT = 120_000;
const PREFIXES = `PREFIX geo: <${GEO.namespace}> PREFIX geof: <${GEOF.namespace}> PREFIX lgd: <${LGD}>`;

interface Step {
  load: Load;
  results: Record<string, Measurement>;
  queryPeak: number;
}

export async function scalability(bench: Bench): Promise<void> {
  const { findings } = bench;
  const steps: Step[] = [];
  for (const size of SIZES) steps.push(await measureSize(bench, Math.round(size * bench.scale), size === SIZES[0]));
  const loads = steps.map(({ load }) => load);
  tabulateLoads(findings, loads);
  findings.table(
    "Queries",
    ["Query", "Triples", "Rows", "Cold", "Warm"],
    Object.keys(steps[0].results).flatMap((name) =>
      steps.map(({ load, results: { [name]: result } }) => [
        name,
        count(load.dataset.triples),
        count(rowsOf(result)),
        timeCell(result, "cold"),
        timeCell(result),
      ]),
    ),
  );
  const [, medium, large] = steps;
  const growth = (name: string) =>
    large.results[name].status === "done" ? speedUp(medium.results[name], large.results[name]) : Number.NaN;
  findings.atMost("Growth over the last tenfold step: load time", large.load.ms / medium.load.ms, 12);
  for (const join of ["SC2", "SC3"]) findings.atMost(`Growth over the last tenfold step: ${join}`, growth(join), 12);
  findings.atMost("Growth over the last tenfold step: fixed-size selection", growth("Fixed-size selection"), 2);
  const peak = Math.max(...steps.flatMap((step) => [step.load.peak, step.queryPeak]));
  findings.atMost("Peak memory, with workers", peak / GB, MEMORY / GB, " GB");
  findings.notes.push(`Peak memory during the queries, by size: ${steps.map((s) => size(s.queryPeak)).join(", ")}.`);
}

async function measureSize(bench: Bench, triples: number, checked: boolean): Promise<Step> {
  progress(`Generating ${count(triples)} triples`);
  const dataset = await scalabilityDataset(triples, checked);
  const periplus = bench.using(new Periplus({ memory: MEMORY }));
  const load = await periplus.load(dataset).finally(() => checked || deleteDataset(dataset));
  const postgis = checked ? bench.using(await Postgis.start(bench.findings)) : undefined;
  await postgis?.load(dataset, SCALABILITY_COLUMNS);
  const results: Step["results"] = {};
  for (const { name, sparql, sql } of questions(triples)) {
    results[name] = await periplus.measure(sparql, { runs: bench.runs, limit: LIMIT });
    progress(`${name}: ${timeCell(results[name])}`);
    const PostGIS = (await postgis?.measure(sql, { runs: 0, limit: LIMIT })) ?? { status: "not run" };
    bench.findings.checkAgreement(`${name} on ${count(triples)} triples`, { Periplus: results[name], PostGIS });
  }
  await periplus.stop();
  return { load, results, queryPeak: periplus.queryPeak };
}

function questions(triples: number): Question[] {
  const corridor = readFileSync(sharedData("geographica-parameters", "givenPolygonCrossesEurope.txt"), "utf8").trim();
  return [
    selection("SC1", corridor),
    join("SC2", "?code > 5000 && ?code < 6000 && ?code != 5260"),
    join("SC3", "?code IN (5622, 5601, 5641, 5621, 5661)"),
    selection("Fixed-size selection", thousandFeatureWindow(triples)),
  ];
}

function selection(name: string, polygon: string): Question {
  return {
    name,
    kind: "selection",
    sparql: `${PREFIXES} SELECT ?s1 ?o1 { ?s1 geo:asWKT ?o1 FILTER(geof:sfIntersects(?o1, "${polygon}"^^geo:wktLiteral)) }`,
    sql: [`SELECT iri || '/geometry', wkt FROM feature WHERE ST_Intersects(geom, '${polygon}'::geometry)`],
  };
}

function join(name: string, codes: string): Question {
  const others = `(SELECT * FROM feature WHERE ${codes.replaceAll("?", "").replaceAll("&&", "AND")})`;
  const cities = "(SELECT * FROM feature WHERE code = 1001)";
  return {
    name,
    kind: "join",
    sparql: `${PREFIXES} SELECT ?s1 ?s2 {
      ?s1 geo:hasGeometry [ geo:asWKT ?o1 ] ; lgd:has_code 1001 .
      ?s2 geo:hasGeometry [ geo:asWKT ?o2 ] ; lgd:has_code ?code .
      FILTER(${codes}) FILTER(geof:sfIntersects(?o1, ?o2)) }`,
    sql: joinFormulations(cities, others, "ST_Intersects(a.geom, b.geom)"),
  };
}
