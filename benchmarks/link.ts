import type { LinkOptions } from "../index.ts";
import { LINK_RELATIONS, METHODS, propertyOf, WEIGHTS } from "../interlink/index.ts";
import { EXAMPLE, SPINE_COLUMNS, spineDataset } from "./data/spine.ts";
import { Periplus } from "./engines/periplus.ts";
import { Postgis } from "./engines/postgis.ts";
import { Remote, scriptPath } from "./harness/remote.ts";
import { type Bench, progress } from "./harness/suite.ts";
import { geometricMean, median } from "./harness/timing.ts";
import { linkInPostgis, linksInTable } from "./link-postgis.ts";
import type { LinkApi } from "./link-process.ts";
import { count, duration, figure } from "./report/units.ts";

const WORKLOADS = [
  { name: "Counties × places", source: "County", target: "Place", dimension: 0 },
  { name: "Counties × roads", source: "County", target: "Road", dimension: 1 },
  { name: "Parcels × roads", source: "Parcel", target: "Road", dimension: 1 },
  { name: "Counties × parcels", source: "County", target: "Parcel", dimension: 2 },
];

type Workload = (typeof WORKLOADS)[number];

const BUDGET = "20%";
const CHECK = { runs: 0, limit: 300_000 };

const ORDERS: [name: string, options: Partial<LinkOptions>][] = [
  ...METHODS.filter((method) => method !== "giant").map((method): (typeof ORDERS)[number] => [method, { method }]),
  ...WEIGHTS.map((weight): (typeof ORDERS)[number] => [`progressive, ${weight} alone`, { weight }]),
  ["progressive, hybrid", { scheme: "hybrid" }],
];

interface Engines {
  /** The store as it was loaded, and the copy of it that is linked. */
  loaded: Periplus;
  linked: Periplus;
  linker: Remote<LinkApi>;
  postgis: Postgis;
}

const sidesOf = ({ source, target }: Workload) => ({ source: EXAMPLE + source, target: EXAMPLE + target });

export async function link(bench: Bench): Promise<void> {
  const { findings } = bench;
  const dataset = await spineDataset(bench.scale);
  const [loaded, linked] = [bench.using(new Periplus()), bench.using(new Periplus())];
  await loaded.load(dataset);
  const postgis = bench.using(await Postgis.start(findings));
  await postgis.load(dataset, SPINE_COLUMNS);
  const linker = bench.using(new Remote<LinkApi>(scriptPath("link-process", import.meta.url)));
  const engines = { loaded, linked, linker, postgis };

  const results = [];
  for (const workload of WORKLOADS) results.push(await compare(bench, engines, workload));
  const leads = results.map(({ ours, theirs }) => theirs / ours);
  findings.atLeast(`Speed against PostGIS: geometric mean of ${leads.length} runs`, geometricMean(leads), 5);
  findings.atLeast("Speed against PostGIS: the worst run", Math.min(...leads), 1);
  const title = "All relations, with write-back";
  findings.table(
    title,
    ["Sides", "Candidates", "Links", "Periplus first", "warm", "run again", "PostGIS warm", "Ratio"],
    results.map(({ name, report, first, ours, again, theirs }, at) => [
      name,
      ...[report.candidates, report.links].map(count),
      ...[first, ours, again, theirs].map(duration),
      `${figure(leads[at])}×`,
    ]),
  );
  const groups = results.map(({ name, ours, theirs }) => ({ label: name, times: [ours, theirs] }));
  findings.charts.push({ title, engines: ["Periplus", "PostGIS"], groups });
  for (const workload of WORKLOADS) await compareOrders(bench, engines, workload);
}

async function compare(bench: Bench, { loaded, linked, linker, postgis }: Engines, workload: Workload) {
  const { name, source, target, dimension } = workload;
  const run = () => linker.call("link", linked.path, sidesOf(workload), true);
  const times: number[] = [];
  while (times.length <= bench.runs) {
    await linker.call("reset", loaded.path, linked.path);
    times.push((await run()).ms);
  }
  const { ms: again, report } = await run();
  const [ours, theirs] = [times, await linkInPostgis(postgis, source, target, bench.runs)].map((all) =>
    median(all.slice(1)),
  );
  progress(`${name}: Periplus ${duration(ours)}, PostGIS ${duration(theirs)}`);

  const names = LINK_RELATIONS.map((relation) => `(<${propertyOf(relation)}> "${relation}")`).join(" ");
  const stored = `SELECT ?a ?name ?b { VALUES (?p ?name) { ${names} } GRAPH <${report.written?.graph}> { ?a ?p ?b } }`;
  bench.findings.checkAgreement(name, {
    Periplus: await linked.measure(stored, CHECK, { rewrite: false }),
    PostGIS: await postgis.measure([linksInTable(dimension)], CHECK),
  });
  await linked.restart();
  return { name, report, first: times[0], ours, again, theirs };
}

async function compareOrders({ findings }: Bench, { loaded, linker }: Engines, workload: Workload): Promise<void> {
  progress(`${workload.name}: the progressive methods`);
  const found = new Map<string, number>();
  const rows: string[][] = [];
  let optimum: string[] = [];
  for (const [name, options] of ORDERS) {
    const request = { ...sidesOf(workload), ...options, budget: BUDGET, evaluate: true };
    const { qualifying, verifications, evaluation } = (await linker.call("link", loaded.path, request, false)).report;
    if (!evaluation) throw new Error(`${name} was not evaluated`);
    const cells = ({ recall, precision, progressiveRecall }: typeof evaluation.optimum) =>
      [recall, precision, progressiveRecall].map((score) => score.toFixed(3));
    found.set(name, qualifying);
    rows.push([name, count(qualifying), ...cells(evaluation)]);
    optimum = ["optimum", count(Math.min(verifications, evaluation.qualifying)), ...cells(evaluation.optimum)];
  }
  const lead = (found.get("progressive") ?? 0) / (found.get("random") ?? 0);
  findings.atLeast(`${workload.name}: pairs that a ${BUDGET} budget finds, against random order`, lead, 1);
  const columns = ["Method", "Pairs found", "Recall", "Precision", "Progressive geometry recall"];
  findings.table(`${workload.name}, at a ${BUDGET} budget`, columns, [...rows, optimum]);
}
