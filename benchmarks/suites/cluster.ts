import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { Store, type StoreOptions } from "../../index.ts";
import { benchPath, type Dataset } from "../data/dataset.ts";
import { EXAMPLE, spineDataset } from "../data/spine.ts";
import { startCluster, type Usage } from "../engines/periplus-cluster.ts";
import { answerOf } from "../harness/answer.ts";
import { type Bench, progress } from "../harness/suite.ts";
import { timed } from "../harness/timing.ts";
import type { Findings } from "../report/findings.ts";
import { count, duration, figure, size } from "../report/units.ts";
import { PREFIXES } from "./spine-questions.ts";

/** Of the spine's data: about 3 M triples. */
const SHARE = 0.3;
/** No further round starts on a set-up after this many milliseconds. */
const ROUNDS_BUDGET = 40_000;
const PROJECTED_WORKERS = [8, 44];

const JOIN = `${PREFIXES} PREFIX uom: <http://www.opengis.net/def/uom/OGC/1.0/>
  SELECT ?road (COUNT(*) AS ?places) {
    ?road a ex:Road ; geo:hasGeometry/geo:asWKT ?line . ?place a ex:Place ; geo:hasGeometry/geo:asWKT ?point .
    FILTER(geof:distance(?line, ?point, uom:metre) < 15000)
  } GROUP BY ?road`;
const LINKING = { source: { class: `${EXAMPLE}Road` }, target: { class: `${EXAMPLE}Parcel` }, within: "5km" };

/** In the order in which they run on a new store. Each gives what the set-ups must agree on. */
const WORKS: Record<string, (store: Store, dataset: Dataset) => Promise<unknown>> = {
  Load: async (store, { file }) => (await store.load(file)).totalTriples,
  Join: async (store) => answerOf((await store.query(JOIN)).serialize("csv")),
  Link: async (store) => (await store.link(LINKING)).counts,
};
const NAMES = Object.keys(WORKS);

interface Outcome {
  ms: number;
  answer: string;
  usage?: Usage;
}

type Meter = <Value>(work: () => Promise<Value>) => Promise<{ value: Value; usage?: Usage }>;

export async function cluster(bench: Bench): Promise<void> {
  const { findings } = bench;
  const dataset = await spineDataset(Number((bench.scale * SHARE).toPrecision(6)));
  const onCluster = async (workers: number) => {
    progress(`A cluster of ${workers}`);
    const { url, metered, stop } = await startCluster(workers);
    return measureAll(bench, dataset, { cluster: url }, metered).finally(stop);
  };
  const [one, two] = [await onCluster(1), await onCluster(2)];
  progress("The local pool");
  const local = await measureAll(bench, dataset, { workers: 2 }, async (work) => ({ value: await work() }));

  for (const [at, name] of NAMES.entries()) {
    const answers = new Set([one, two, local].map((outcomes) => outcomes[at].answer));
    if (answers.size > 1) findings.fail(`${name}: the answers differ: ${[...answers].join(", ")}`);
    findings.atLeast(`${name}, speed of two workers against one`, one[at].ms / two[at].ms, 1.7);
    findings.atMost(`${name}, time of two workers against the local pool`, two[at].ms / local[at].ms, 1.3);
  }
  findings.table(
    `Times on ${count(dataset.triples)} triples, ${size(dataset.bytes)} of N-Triples`,
    ["Work", "One worker", "Two workers", "Local pool of two"],
    NAMES.map((name, at) => [name, ...[one, two, local].map((outcomes) => duration(outcomes[at].ms))]),
  );
  reportCosts(findings, one, two);
  reportProjection(findings, dataset, one, two);
}

/** For each work, the round with the median time. The first round, which starts the processes, does not count. */
async function measureAll({ runs }: Bench, dataset: Dataset, options: StoreOptions, meter: Meter): Promise<Outcome[]> {
  const started = performance.now();
  const rounds: Outcome[][] = [];
  while (rounds.length <= runs && (rounds.length < 2 || performance.now() - started < ROUNDS_BUDGET)) {
    rounds.push(await runRound(dataset, options, meter));
  }
  return NAMES.map((_, at) => {
    const warm = rounds.slice(1).map((round) => round[at]);
    return warm.sort((a, b) => a.ms - b.ms)[warm.length >> 1];
  });
}

async function runRound(dataset: Dataset, options: StoreOptions, meter: Meter): Promise<Outcome[]> {
  mkdirSync(benchPath("stores"), { recursive: true });
  const store = await Store.open(mkdtempSync(benchPath("stores", "cluster-")), { ...options, create: true });
  try {
    const outcomes: Outcome[] = [];
    for (const work of Object.values(WORKS)) {
      const { value, usage } = await meter(() => timed(() => work(store, dataset)));
      outcomes.push({ ms: value.ms, answer: JSON.stringify(value.value), usage });
    }
    return outcomes;
  } finally {
    await store.close();
    rmSync(store.path, { recursive: true, force: true });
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
  const rows = NAMES.flatMap((work, at) => {
    const tasks = two[at].usage?.tasks ?? [];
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
    NAMES.map((name, at) => {
      const [serial, parallel] = [serialMs(one[at]) * factor, taskMs(two[at].usage?.tasks) * factor];
      const times = PROJECTED_WORKERS.map((workers) => minutes(serial + parallel / workers));
      return [`${name}, ${label}`, ...times, minutes(serial), size((two[at].usage?.fileBytes ?? Number.NaN) * factor)];
    }),
  );
  const columns = PROJECTED_WORKERS.map((workers) => `${workers} workers`);
  findings.table("Projection, not measured", ["Work", ...columns, "Of which the coordinator", "Files written"], rows);
}
