import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Store } from "../../index.ts";
import {
  expectedPairs,
  gridStatements,
  LINKING,
  LINKS,
  POINTS_IN_SQUARES,
  pairsOf,
  statementsIn,
} from "../workers/sample-data.ts";
import { startCluster, startPeriplus } from "./redis.ts";

const SIDE = 50;
const folder = mkdtempSync(join(tmpdir(), "periplus-faults-"));
const statements = gridStatements(SIDE);
const grid = join(folder, "grid.nt");
writeFileSync(grid, statements.join("\n"));

let cluster: Awaited<ReturnType<typeof startCluster>>;
const stores = [];

async function newStore() {
  const options = { create: true, cluster: cluster.url, clusterTimeout: 30_000, partitionBytes: 100_000 };
  stores.push(await Store.open(join(folder, `store-${stores.length}`), options));
  return stores.at(-1);
}

beforeAll(async () => {
  cluster = await startCluster({ workers: 2, timeout: "2s" });
  await (await newStore()).load(grid);
});

afterAll(async () => {
  for (const store of stores) await store.close();
  await cluster.stop();
  rmSync(folder, { recursive: true });
});

/** The first worker to start a task of this kind. */
function workerOn(task: string) {
  const running = cluster.workers.filter(({ process }) => process.exitCode === null && process.signalCode === null);
  return Promise.any(running.map((worker) => worker.prints(new RegExp(`${task} started`)).then(() => worker)));
}

/** Runs the work, and does something to the worker that starts the task, which must come before the work ends. */
async function disturbed(work: () => Promise<unknown>, task: string, disturb) {
  const worker = workerOn(task);
  const result = work();
  const victim = await Promise.race([worker, result.then(() => expect.fail(`No worker ran ${task}`))]);
  await disturb(victim);
  return result;
}

async function linkGrid(relations: string[]) {
  const { links } = await stores[0].link({ ...LINKING, relations, partitions: 6 });
  expect(links).toBe(SIDE * SIDE * relations.length);
  expect(pairsOf(await stores[0].select(LINKS))).toEqual(expectedPairs(SIDE));
}

const WORKS = {
  load: {
    tasks: ["loader.gather-nodes", "loader.write-partition"],
    async run() {
      const store = await newStore();
      await store.load(grid);
      expect(await statementsIn(store)).toEqual(statements.toSorted());
    },
  },
  join: {
    tasks: ["query.join", "query.join"],
    async run() {
      const solutions = await stores[0].select(POINTS_IN_SQUARES, { distribute: "always" });
      expect(pairsOf(solutions)).toEqual(expectedPairs(SIDE));
    },
  },
  link: { tasks: ["interlink.relate", "interlink.relate"], run: () => linkGrid(["within"]) },
  "link's write-back": {
    tasks: ["loader.sort-pairs", "loader.write-pairs"],
    // Fewer links would be written by the coordinator.
    run: () => linkGrid(["within", "coveredBy", "intersects"]),
  },
};

describe.each(Object.entries(WORKS))("a %s loses no row and repeats none", (_, { tasks, run }) => {
  test("when a worker is killed", () =>
    disturbed(run, tasks[0], async (worker) => {
      await worker.kill();
      await cluster.addWorker();
    }));

  test("when Redis restarts and forgets everything", () => disturbed(run, tasks[1], () => cluster.redis.restart()));
});

test("a frozen worker's task goes to another, and the store is unharmed when it wakes after the commit", async () => {
  let frozen: (typeof cluster.workers)[number];
  await disturbed(WORKS.load.run, "loader.write-partition", (worker) => {
    frozen = worker;
    worker.signal("SIGSTOP");
  });
  const ended = frozen.prints(/Task \S+ is no longer this worker's/);
  frozen.signal("SIGCONT");
  await ended;
  expect(frozen.output).not.toMatch(/lock for job|key for job/);
  expect(await statementsIn(stores.at(-1))).toEqual(statements.toSorted());
});

test("SIGTERM lets a worker finish its task before it exits", async () => {
  await disturbed(WORKS.load.run, "loader.read-lines", async (worker) => {
    const from = worker.output.lastIndexOf("loader.read-lines started");
    worker.signal("SIGTERM");
    expect(await worker.exited).toBe(0);
    expect(worker.output.slice(from)).toMatch(/loader\.read-lines done/);
    expect(worker.output.slice(from)).not.toMatch(/failed/);
  });
});

test("a killed coordinator leaves the store as it was, and the next writer removes its files", async () => {
  const store = await newStore();
  await store.update("INSERT DATA { <a:s> <a:p> <a:o> }");
  const routing = workerOn("loader.route");
  const coordinator = startPeriplus(["load", store.path, grid, "--cluster", cluster.url]);
  await routing;
  await coordinator.kill();
  expect(await statementsIn(store)).toEqual(["<a:s> <a:p> <a:o> ."]);
  expect(readdirSync(join(store.path, "segments"))).toHaveLength(2);
  await store.load(grid);
  expect((await store.info()).triples).toBe(statements.length + 1);
  expect(readdirSync(join(store.path, "segments"))).toHaveLength(2);
  expect(existsSync(join(store.path, "scratch"))).toBe(false);
});
