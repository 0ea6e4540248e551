import { existsSync, mkdirSync, mkdtempSync, rmSync, statfsSync } from "node:fs";
import { join } from "node:path";
import { Store, type StoreOptions } from "../../index.ts";
import { benchPath, type Dataset } from "../data/dataset.ts";
import { EXAMPLE, spineDataset } from "../data/spine.ts";
import { startCluster, type Usage } from "../engines/periplus-cluster.ts";
import { answerOf } from "../harness/answer.ts";
import { settleForLoad } from "../harness/settling.ts";
import { type Bench, progress } from "../harness/suite.ts";
import { median, timed } from "../harness/timing.ts";
import type { Findings } from "../report/findings.ts";
import { count, duration, figure, size } from "../report/units.ts";
import { PREFIXES } from "./spine-questions.ts";

/** Of the spine's data, for a first round that starts the processes and does not count. */
const WARM_UP_SHARE = 0.06;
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

/** Gives what the set-ups must agree on. */
type Work = (store: Store, dataset: Dataset) => Promise<unknown>;

const load: Work = async (store, { file }) => (await store.load(file)).totalTriples;

/** Its works run in this order on a new store, with that share of the spine's data. */
interface Series {
  share: number;
  works: Record<string, Work>;
  /** Where the stores lie, if not with the data. */
  folder?: string;
}

const IN_MEMORY = "/dev/shm";
/** For the stores and scratch files of two heavy loads at once. */
const MEMORY_BYTES = 4 * 2 ** 30;

const SERIES: Series[] = [
  {
    share: 1,
    works: { "Heavy load": load, "Heavy join": nearbyCounts("Road", 50_000), "Heavy link": roadLinks("60km") },
  },
  {
    share: 0.3,
    works: {
      "Light load": load,
      "Light join": nearbyCounts("Place", 15_000),
      "Medium join": nearbyCounts("Road", 50_000),
      "Medium link": roadLinks("60km"),
      "Light link": roadLinks("5km", "Parcel"),
    },
  },
];
/** Leaves out the writing to disk, which can use the idle core beside one worker but takes time from two. */
const MEMORY_SERIES: Series = { share: 1, works: { "Heavy load in memory": load }, folder: IN_MEMORY };
/** The others show where a cluster stops paying. */
const TARGETED = ["Heavy load", "Heavy load in memory", "Heavy join", "Heavy link"];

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

/** The places of the set-ups in a list of outcomes. */
const [ONE, TWO, LOCAL, TWINS] = [0, 1, 2, 3];

interface Measured {
  name: string;
  dataset: Dataset;
  /** By round, the outcome of each set-up. */
  rounds: Outcome[][];
}

const unmetered: Meter = async (work) => ({ value: await work() });

export async function cluster(bench: Bench): Promise<void> {
  const { findings } = bench;
  const datasetOf = (share: number) => spineDataset(Number((bench.scale * share).toPrecision(6)));
  const allSeries = hasRoomInMemory() ? [MEMORY_SERIES, ...SERIES] : SERIES;
  const folders = allSeries.flatMap(({ folder }) => folder ?? []);
  const clusterOn = async (...cores: number[]) => bench.using(await startCluster(cores, folders));
  const [single, pair] = [await clusterOn(0), await clusterOn(0, 1)];
  // The single worker is not one of them, or it would come to its own turn fresh from the same work.
  const twins = [await clusterOn(0), await clusterOn(1)];
  const setUps: SetUp[] = [
    { stores: [{ cluster: single.url }], meter: single.metered },
    { stores: [{ cluster: pair.url }], meter: pair.metered },
    { stores: [{ workers: 2 }], meter: unmetered },
    // Two clusters that share nothing but the machine show the most that a second worker can gain on it.
    { stores: twins.map(({ url }) => ({ cluster: url })), meter: unmetered },
  ];
  const measured: Measured[] = [];
  for (const series of allSeries) {
    const { share, works } = series;
    await runRound(findings, series, await datasetOf(WARM_UP_SHARE), setUps, 0);
    const dataset = await datasetOf(share);
    const rounds: Outcome[][][] = [];
    while (rounds.length < bench.runs) {
      progress(`Round ${rounds.length + 1}`);
      rounds.push(await runRound(findings, series, dataset, setUps, rounds.length));
    }
    measured.push(...Object.keys(works).map((name, at) => ({ name, dataset, rounds: rounds.map((all) => all[at]) })));
  }
  const targeted = measured.filter(({ name }) => TARGETED.includes(name));
  reportTargets(findings, targeted);
  reportTimes(findings, measured);
  reportCosts(findings, measured);
  const onDisk = targeted.filter(({ name }) => !(name in MEMORY_SERIES.works));
  reportTasks(findings, onDisk);
  reportProjection(findings, onDisk);
}

function hasRoomInMemory(): boolean {
  if (!existsSync(IN_MEMORY)) return false;
  const { bavail, bsize } = statfsSync(IN_MEMORY);
  return bavail * bsize >= MEMORY_BYTES;
}

/**
 * By work, the outcome of each set-up. They take turns at each work, from another one each round, so that changes in the
 * machine's speed meet all alike.
 */
async function runRound(
  findings: Findings,
  { works, folder = benchPath("stores") }: Series,
  dataset: Dataset,
  setUps: readonly SetUp[],
  first: number,
): Promise<Outcome[][]> {
  mkdirSync(folder, { recursive: true });
  const open = (options: StoreOptions) =>
    Store.open(mkdtempSync(join(folder, "cluster-")), { ...options, create: true });
  const stores = await Promise.all(setUps.map((setUp) => Promise.all(setUp.stores.map(open))));
  try {
    const round: Outcome[][] = [];
    for (const [name, work] of Object.entries(works)) {
      const outcomes: Outcome[] = [];
      for (const turn of setUps.keys()) {
        const at = (first + turn) % setUps.length;
        if (work === load) await settleForLoad(dataset);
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

function medianOutcome({ rounds }: Measured, setUp: number): Outcome {
  return rounds.map((round) => round[setUp]).sort((a, b) => a.ms - b.ms)[rounds.length >> 1];
}

function timeRatios({ rounds }: Measured, setUp: number, against: number): number[] {
  return rounds.map((round) => round[setUp].ms / round[against].ms);
}

function reportTargets(findings: Findings, works: Measured[]): void {
  for (const work of works) {
    findings.atLeast(`${work.name}, speed of two workers against one`, median(timeRatios(work, ONE, TWO)), 1.7);
    findings.atMost(
      `${work.name}, time of two workers against the local pool`,
      median(timeRatios(work, TWO, LOCAL)),
      1.3,
    );
  }
}

function reportTimes(findings: Findings, works: Measured[]): void {
  const listed = (ratios: number[]) => ratios.map((ratio) => `${figure(ratio)}×`).join(", ");
  findings.table(
    "Times",
    [
      "Work",
      "Triples",
      "One worker",
      "Two workers",
      "Local pool of two",
      "Two against one, by round",
      "The machine's ceiling",
    ],
    works.map((work) => [
      work.name,
      count(work.dataset.triples),
      ...[ONE, TWO, LOCAL].map((setUp) => duration(medianOutcome(work, setUp).ms)),
      listed(timeRatios(work, ONE, TWO)),
      listed(timeRatios(work, ONE, TWINS).map((ratio) => 2 * ratio)),
    ]),
  );
}

function reportCosts(findings: Findings, works: Measured[]): void {
  findings.table(
    "Where the time and the bytes go",
    ["Work", "Coordinator's share with one worker", "Files written by two workers", "Through Redis"],
    works.map((work) => {
      const [one, { usage }] = [medianOutcome(work, ONE), medianOutcome(work, TWO)];
      const sizes = [usage?.fileBytes, usage?.redisBytes].map((bytes) => size(bytes ?? Number.NaN));
      return [work.name, `${figure((100 * serialMs(one)) / one.ms)}%`, ...sizes];
    }),
  );
}

function reportTasks(findings: Findings, works: Measured[]): void {
  const rows = works.flatMap((work) => {
    const tasks = medianOutcome(work, TWO).usage?.tasks ?? [];
    return [...new Set(tasks.map(({ name }) => name))].map((name) => {
      const runs = tasks.filter((task) => task.name === name);
      return [
        `${work.name}: ${name}`,
        count(runs.length),
        duration(taskMs(runs) / runs.length),
        duration(taskMs(runs)),
      ];
    });
  });
  findings.table("Tasks on two workers", ["Task", "Count", "Mean", "Total"], rows);
}

function reportProjection(findings: Findings, works: Measured[]): void {
  const factors: Record<string, (dataset: Dataset) => number> = {
    "500 M triples": ({ triples }) => 500e6 / triples,
    "1 TB of N-Triples": ({ bytes }) => 1e12 / bytes,
  };
  const minutes = (ms: number) => `${figure(ms / 60_000)} min`;
  const rows = Object.entries(factors).flatMap(([label, factorOf]) =>
    works.map((work) => {
      const [factor, { usage }] = [factorOf(work.dataset), medianOutcome(work, TWO)];
      const [serial, parallel] = [serialMs(medianOutcome(work, ONE)) * factor, taskMs(usage?.tasks) * factor];
      const times = PROJECTED_WORKERS.map((workers) => minutes(serial + parallel / workers));
      return [`${work.name}, ${label}`, ...times, minutes(serial), size((usage?.fileBytes ?? Number.NaN) * factor)];
    }),
  );
  const columns = PROJECTED_WORKERS.map((workers) => `${workers} workers`);
  findings.table("Projection, not measured", ["Work", ...columns, "Of which the coordinator", "Files written"], rows);
}
