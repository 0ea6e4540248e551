import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { Store, type StoreOptions } from "../../index.ts";
import { benchPath, type Dataset } from "../data/dataset.ts";
import { EXAMPLE, spineDataset } from "../data/spine.ts";
import { startCluster, type Usage } from "../engines/periplus-cluster.ts";
import { answerOf } from "../harness/answer.ts";
import { type Bench, progress } from "../harness/suite.ts";
import { median, timed } from "../harness/timing.ts";
import type { Findings } from "../report/findings.ts";
import { count, duration, figure, size } from "../report/units.ts";
import { PREFIXES } from "./spine-questions.ts";

/** Of the spine's data: about 3 M triples. */
const SHARE = 0.3;
/** Of that, for a first round that starts the processes and does not count. */
const WARM_UP_SHARE = 0.2;
const PROJECTED_WORKERS = [8, 44];

function nearbyCounts(type: string, metres: number) {
  const sparql = `${PREFIXES} PREFIX uom: <http://www.opengis.net/def/uom/OGC/1.0/>
    SELECT ?road (COUNT(*) AS ?nearby) {
      ?road a ex:Road ; geo:hasGeometry/geo:asWKT ?line . ?other a ex:${type} ; geo:hasGeometry/geo:asWKT ?shape .
      FILTER(geof:distance(?line, ?shape, uom:metre) < ${metres})
    } GROUP BY ?road`;
  return async (store: Store) => answerOf((await store.query(sparql)).serialize("csv"));
}

function roadLinks(within: string, type?: string) {
  const sides = { source: { class: `${EXAMPLE}Road` }, target: type ? { class: EXAMPLE + type } : undefined };
  return async (store: Store) => (await store.link({ ...sides, within })).counts;
}

/** In the order in which they run on a new store. Each gives what the set-ups must agree on. */
const WORKS: Record<string, (store: Store, dataset: Dataset) => Promise<unknown>> = {
  Load: async (store, { file }) => (await store.load(file)).totalTriples,
  "Light join": nearbyCounts("Place", 15_000),
  "Heavy join": nearbyCounts("Road", 50_000),
  "Heavy link": roadLinks("60km"),
  "Light link": roadLinks("5km", "Parcel"),
};
/** The light works show where a cluster stops paying. */
const TARGETED = ["Load", "Heavy join", "Heavy link"];
const NAMES = Object.keys(WORKS);

interface Outcome {
  ms: number;
  answer: string;
  usage?: Usage;
}

type Meter = <Value>(work: () => Promise<Value>) => Promise<{ value: Value; usage?: Usage }>;

interface SetUp {
  /** It does the work on each of these at once, and takes the mean of their times. */
  stores: StoreOptions[];
  meter: Meter;
}

/** By work, the outcome of each set-up. */
type Round = Outcome[][];

const unmetered: Meter = async (work) => ({ value: await work() });

export async function cluster(bench: Bench): Promise<void> {
  const { findings } = bench;
  const datasetOf = (share: number) => spineDataset(Number((bench.scale * share).toPrecision(6)));
  const dataset = await datasetOf(SHARE);
  const [single, twin, pair] = [
    bench.using(await startCluster(1)),
    bench.using(await startCluster(1)),
    bench.using(await startCluster(2)),
  ];
  const setUps: SetUp[] = [
    { stores: [{ cluster: single.url }], meter: single.metered },
    { stores: [{ cluster: pair.url }], meter: pair.metered },
    { stores: [{ workers: 2 }], meter: unmetered },
    // Two clusters that share nothing but the machine show the most that a second worker can gain on it.
    { stores: [{ cluster: single.url }, { cluster: twin.url }], meter: unmetered },
  ];
  await runRound(findings, await datasetOf(SHARE * WARM_UP_SHARE), setUps, 0);
  const rounds: Round[] = [];
  while (rounds.length < bench.runs) {
    progress(`Round ${rounds.length + 1}`);
    rounds.push(await runRound(findings, dataset, setUps, rounds.length));
  }
  const [one, two, local] = setUps.map((_, setUp) =>
    NAMES.map((_, at) => rounds.map((round) => round[at][setUp]).sort((a, b) => a.ms - b.ms)[rounds.length >> 1]),
  );
  const rows = NAMES.map((name, at) => {
    const ratios = (a: number, b: number) => rounds.map((round) => round[at][a].ms / round[at][b].ms);
    const [gains, ceilings] = [ratios(0, 1), ratios(0, 3).map((ratio) => 2 * ratio)];
    if (TARGETED.includes(name)) {
      findings.atLeast(`${name}, speed of two workers against one`, median(gains), 1.7);
      findings.atMost(`${name}, time of two workers against the local pool`, median(ratios(1, 2)), 1.3);
    }
    const times = [one, two, local].map((outcomes) => duration(outcomes[at].ms));
    return [name, ...times, ...[gains, ceilings].map((all) => all.map((ratio) => `${figure(ratio)}×`).join(", "))];
  });
  findings.table(
    `Times on ${count(dataset.triples)} triples, ${size(dataset.bytes)} of N-Triples`,
    ["Work", "One worker", "Two workers", "Local pool of two", "Two against one, by round", "The machine's ceiling"],
    rows,
  );
  reportCosts(findings, one, two);
  reportProjection(findings, dataset, one, two);
}

/** The set-ups take turns at each work, from another one each round, so that changes in the machine's speed meet all alike. */
async function runRound(findings: Findings, dataset: Dataset, setUps: readonly SetUp[], first: number): Promise<Round> {
  mkdirSync(benchPath("stores"), { recursive: true });
  const open = (options: StoreOptions) =>
    Store.open(mkdtempSync(benchPath("stores", "cluster-")), { ...options, create: true });
  const stores = await Promise.all(setUps.map((setUp) => Promise.all(setUp.stores.map(open))));
  try {
    const round: Round = [];
    for (const [name, work] of Object.entries(WORKS)) {
      const outcomes: Outcome[] = [];
      for (const turn of setUps.keys()) {
        const at = (first + turn) % setUps.length;
        const { value: runs, usage } = await setUps[at].meter(() =>
          Promise.all(stores[at].map((store) => timed(() => work(store, dataset)))),
        );
        outcomes[at] = { ms: median(runs.map(({ ms }) => ms)), answer: JSON.stringify(runs[0].value), usage };
      }
      const answers = new Set(outcomes.map(({ answer }) => answer));
      if (answers.size > 1) findings.fail(`${name}: the answers differ: ${[...answers].join(", ")}`);
      progress(`${name}: ${outcomes.map(({ ms }) => duration(ms)).join(", ")}`);
      round.push(outcomes);
    }
    return round;
  } finally {
    for (const store of stores.flat()) {
      await store.close();
      rmSync(store.path, { recursive: true, force: true });
    }
  }
}

function taskMs(tasks: Usage["tasks"] = []): number {
  return tasks.reduce((sum, { ms }) => sum + ms, 0);
}

/** With one worker no tasks overlap, so the rest of the time is the coordinator's and the queue's. */
function serialMs({ ms, usage }: Outcome): number {
  return Math.max(0, ms - taskMs(usage?.tasks));
}

function reportCosts(findings: Findings, one: Outcome[], two: Outcome[]): void {
  findings.table(
    "Where the time and the bytes go",
    ["Work", "Coordinator's share with one worker", "Files written by two workers", "Through Redis"],
    NAMES.map((name, at) => [
      name,
      `${figure((100 * serialMs(one[at])) / one[at].ms)}%`,
      ...[two[at].usage?.fileBytes, two[at].usage?.redisBytes].map((bytes) => size(bytes ?? Number.NaN)),
    ]),
  );
  const rows = TARGETED.flatMap((work) => {
    const tasks = two[NAMES.indexOf(work)].usage?.tasks ?? [];
    return [...new Set(tasks.map(({ name }) => name))].map((name) => {
      const runs = tasks.filter((task) => task.name === name);
      return [`${work}: ${name}`, count(runs.length), duration(taskMs(runs) / runs.length), duration(taskMs(runs))];
    });
  });
  findings.table("Tasks on two workers", ["Task", "Count", "Mean", "Total"], rows);
}

function reportProjection(findings: Findings, dataset: Dataset, one: Outcome[], two: Outcome[]): void {
  const factors = { "500 M triples": 500e6 / dataset.triples, "1 TB of N-Triples": 1e12 / dataset.bytes };
  const minutes = (ms: number) => `${figure(ms / 60_000)} min`;
  const rows = Object.entries(factors).flatMap(([label, factor]) =>
    TARGETED.map((name) => {
      const at = NAMES.indexOf(name);
      const [serial, parallel] = [serialMs(one[at]) * factor, taskMs(two[at].usage?.tasks) * factor];
      const times = PROJECTED_WORKERS.map((workers) => minutes(serial + parallel / workers));
      return [`${name}, ${label}`, ...times, minutes(serial), size((two[at].usage?.fileBytes ?? Number.NaN) * factor)];
    }),
  );
  const columns = PROJECTED_WORKERS.map((workers) => `${workers} workers`);
  findings.table("Projection, not measured", ["Work", ...columns, "Of which the coordinator", "Files written"], rows);
}
