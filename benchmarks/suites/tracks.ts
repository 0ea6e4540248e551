import type { Box } from "../../geometry/index.ts";
import type { Optimisations } from "../../query/index.ts";
import { GEO, GEOF, RDFS, XSD } from "../../rdf/index.ts";
import { DEFAULT_ARRANGEMENT, type Layout } from "../../storage/index.ts";
import { boxWkt } from "../data/shapes.ts";
import { FLEETS, type Fleet, REPORT_MS, REPORTS, START, TRACK_COLUMNS, TRACKS, tracksDataset } from "../data/tracks.ts";
import { Periplus } from "../engines/periplus.ts";
import { Postgis } from "../engines/postgis.ts";
import {
  type Comparison,
  compareWithPostgis,
  leadOverPostgis,
  type Question,
  tabulate,
} from "../harness/comparison.ts";
import type { Bench } from "../harness/suite.ts";
import { geometricMean, speedUp } from "../harness/timing.ts";
import { count, figure, ratioCell, timeCell } from "../report/units.ts";

const WINDOWS = [0.001, 0.01, 0.1, 0.4];
const LIMIT = 60_000;
const SHORT_HISTORY = 0.1;
/** The two histories take turns, so that a change in the machine's speed meets both, and the median turn counts. */
const HISTORY_TURNS = 5;
const LAYOUTS_COMPARED: Layout[] = ["vertical", "property"];

/** Besides a time and a place: the star's other patterns, and those that its joins add. */
const STARS = [
  { name: "3 patterns", columns: ["speed"], patterns: "?p :speed ?speed ." },
  {
    name: "4 patterns, 1 join",
    columns: ["speed", "name"],
    patterns: "?p :speed ?speed ; :of ?mover . ?mover :name ?name .",
  },
  {
    name: "5 patterns, 2 joins",
    columns: ["speed", "heading", "flag"],
    patterns: "?p :speed ?speed ; :heading ?heading ; :of ?mover . ?mover :flag ?state . ?state rdfs:label ?flag .",
  },
];

/** A window that is equally narrow in every dimension, and holds this share of a history's positions. */
function windowQuestion(
  { name, region, ceiling }: Fleet,
  star: (typeof STARS)[number],
  share: number,
  history = 1,
): Question {
  const side = share ** (1 / (ceiling > 0 ? 4 : 3));
  const span = (low: number, high: number) =>
    [0.4 * (1 - side), 0.4 * (1 - side) + side].map((at) => low + at * (high - low));
  const [[west, east], [south, north]] = [0, 1].map((axis) => span(region[axis], region[axis + 2]));
  const box = boxWkt([west, south, east, north].map((value) => Number(value.toFixed(3))) as Box);
  const [from, until] = span(START, START + REPORTS * REPORT_MS * history).map((time) => new Date(time).toISOString());
  const [lowest, highest] = span(0, ceiling).map(Math.round);
  return {
    name: `${name}, ${star.name}, ${share * 100}%`,
    kind: "selection",
    sparql: `
      PREFIX : <${TRACKS}> PREFIX rdfs: <${RDFS.namespace}> PREFIX xsd: <${XSD.namespace}>
      PREFIX geo: <${GEO.namespace}> PREFIX geof: <${GEOF.namespace}>
      SELECT ?p ${star.columns.map((column) => `?${column}`).join(" ")} {
        ?p :time ?time ; geo:hasGeometry/geo:asWKT ?wkt . ${star.patterns}
        FILTER(?time >= "${from}"^^xsd:dateTime && ?time < "${until}"^^xsd:dateTime)
        FILTER(geof:sfIntersects(?wkt, "${box}"^^geo:wktLiteral))
        ${ceiling > 0 ? `FILTER(geof:minZ(?wkt) >= ${lowest} && geof:maxZ(?wkt) <= ${highest})` : ""}
      }`,
    sql: [
      `SELECT iri, ${star.columns.join(", ")} FROM position
       WHERE time >= '${from}' AND time < '${until}' AND ST_Intersects(geom, '${box}'::geometry)
       ${ceiling > 0 ? `AND altitude BETWEEN ${lowest} AND ${highest}` : ""}`,
    ],
  };
}

export async function tracks(bench: Bench): Promise<void> {
  const { findings } = bench;
  const measured = [];
  for (const fleet of FLEETS) measured.push(await measureFleet(bench, fleet));
  const narrow = measured.flatMap((fleet) => fleet.narrow);
  const gains = measured.flatMap((fleet) => fleet.gains);
  findings.atLeast("A 1% window with pruning against without any: geometric mean", geometricMean(gains), 10);
  findings.atLeast("A 1% window against PostGIS: geometric mean", geometricMean(narrow.map(leadOverPostgis)), 1);
  findings.atLeast("A 1% window against PostGIS: the worst", Math.min(...narrow.map(leadOverPostgis)), 1);
  findings.atMost(
    "A fixed window at ten times the history: the worse fleet",
    Math.max(...measured.map(({ growth }) => growth)),
    1.5,
  );
}

async function measureFleet(bench: Bench, fleet: Fleet) {
  const { findings, scale } = bench;
  const dataset = await tracksDataset(fleet, scale);
  const periplus = bench.using(new Periplus());
  await periplus.load(dataset);
  const postgis = bench.using(await Postgis.start(findings));
  await postgis.load(dataset, TRACK_COLUMNS);
  await postgis.execute("CREATE INDEX ON position (time)", "ANALYZE position");
  const questions = WINDOWS.flatMap((share) => STARS.map((star) => windowQuestion(fleet, star, share)));
  const comparisons = await compareWithPostgis(bench, periplus, postgis, questions);
  await postgis.stop();
  const narrow = comparisons.slice(STARS.length, STARS.length * 2);
  tabulate(findings, `Windows on ${count(dataset.triples)} ${fleet.name} triples`, comparisons);
  const gains = await measurePruning(bench, fleet, periplus, narrow);
  const growth = await growthWithHistory(bench, fleet, periplus);
  if (fleet === FLEETS[0]) await compareLayouts(bench, fleet, comparisons.slice(0, STARS.length * 3));
  await periplus.stop();
  return { narrow, gains, growth };
}

/** The spatial index prunes too, so each window is timed without id ranges, and then without either. */
async function measurePruning({ findings }: Bench, fleet: Fleet, periplus: Periplus, windows: Comparison[]) {
  const [rows, gains]: [string[][], number[]] = [[], []];
  for (const { name, sparql, results } of windows) {
    const without = (optimisations: Partial<Optimisations>) =>
      periplus.measure(sparql, { runs: 2, limit: LIMIT, settles: false }, { optimisations });
    const indexed = await without({ idRanges: false });
    const unpruned = await without({ idRanges: false, spatialIndex: false });
    findings.checkAgreement(name, { pruned: results.Periplus, indexed, unpruned });
    const others = [indexed, unpruned].flatMap((other) => [timeCell(other), ratioCell(results.Periplus, other)]);
    rows.push([name, timeCell(results.Periplus), ...others]);
    gains.push(speedUp(results.Periplus, unpruned));
  }
  const columns = ["Query", "Pruned", "Spatial index alone", "Gain", "No pruning", "Gain"];
  findings.table(`What pruning gains on ${fleet.name} data`, columns, rows);
  return gains;
}

async function growthWithHistory(bench: Bench, fleet: Fleet, long: Periplus): Promise<number> {
  const short = bench.using(new Periplus());
  await short.load(await tracksDataset(fleet, bench.scale, SHORT_HISTORY));
  const { name, sparql } = windowQuestion(fleet, STARS[1], 0.1, SHORT_HISTORY);
  const repeats = { runs: bench.runs * 2, limit: LIMIT };
  const turns = [];
  while (turns.length < HISTORY_TURNS) {
    turns.push({ short: await short.measure(sparql, repeats), long: await long.measure(sparql, repeats) });
  }
  await short.stop();
  const results = turns.sort((a, b) => speedUp(a.short, a.long) - speedUp(b.short, b.long))[HISTORY_TURNS >> 1];
  bench.findings.checkAgreement(`${name} of the short history`, results);
  bench.findings.notes.push(
    `A fixed ${fleet.name} window took ${timeCell(results.short)}, and ${timeCell(results.long)} at ten times the history.`,
  );
  return speedUp(results.short, results.long);
}

async function compareLayouts(bench: Bench, fleet: Fleet, comparisons: Comparison[]): Promise<void> {
  const usual = DEFAULT_ARRANGEMENT.layout;
  const [layout] = LAYOUTS_COMPARED.filter((other) => other !== usual);
  const other = bench.using(new Periplus());
  await other.load(await tracksDataset(fleet, bench.scale), { layout });
  const [cold, warm]: number[][] = [[], []];
  for (const { name, sparql, results } of comparisons) {
    const measured = await other.measure(sparql, { runs: bench.runs, limit: LIMIT });
    bench.findings.checkAgreement(name, { [usual]: results.Periplus, [layout]: measured });
    warm.push(speedUp(results.Periplus, measured));
    if (results.Periplus.status === "done" && measured.status === "done")
      cold.push(measured.cold / results.Periplus.cold);
  }
  await other.stop();
  const [first, later] = [cold, warm].map((leads) => figure(geometricMean(leads)));
  bench.findings.notes.push(
    `On the ${fleet.name} windows of up to 10% the default layout, ${usual}, is ${first}× as fast as ${layout} on the ` +
      `first run and ${later}× when warm, in geometric mean.`,
  );
}
