// What a cluster does to tasks, without one: they cross as JSON, must pass a worker's guard, and run more than once.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { crc32, gzipSync } from "node:zlib";
import { afterAll, expect, test, vi } from "vitest";
import { Store } from "../../index.ts";
import { runLinking } from "../../library/linking.ts";
import { resolveInputs } from "../../library/load-inputs.ts";
import { allowedFolders } from "../../library/worker-folders.ts";
import { loadSources } from "../../loader/index.ts";
import { QueryEngine } from "../../query/index.ts";
import { dictionaryRows, filesOf, StoreFolder, sql, transact, withTaskSession } from "../../storage/index.ts";
import { inlineExecutor } from "../../workers/index.ts";
import {
  EX,
  expectedPairs,
  gridStatements,
  LINKING,
  LINKS,
  POINTS_IN_SQUARES,
  pairsOf,
  statementsIn,
} from "./sample-data.ts";

const SIDE = 40;
const MEMORY = 2 ** 30;
const root = mkdtempSync(join(tmpdir(), "periplus-repeated-"));
const inputs = join(root, "inputs");
mkdirSync(inputs);
afterAll(() => rmSync(root, { recursive: true }));

const guard = allowedFolders({ inputs: [inputs] });
const history = [];
const twice = {
  concurrency: 3,
  isRemote: true,
  async run(task, input) {
    const json = JSON.stringify(input);
    guard.check(JSON.parse(json));
    const run = () => inlineExecutor.run(task, JSON.parse(json));
    history.push({ name: task.name, run });
    const [first] = await Promise.all([run(), run().catch(() => {})]);
    return JSON.parse(JSON.stringify(first ?? null));
  },
};
const settingsFor = (executor) => ({ executor, memory: MEMORY, partitionBytes: 50_000, minTableRows: 1 });

function file(name, contents) {
  writeFileSync(join(inputs, name), contents);
  return join(inputs, name);
}

/** Several files, so that a node's mentions lie in several chunks. */
function inFiles(name, statements) {
  const size = Math.ceil(statements.length / 5);
  return [0, 1, 2, 3, 4].map((at) => file(`${name}-${at}.nt`, statements.slice(at * size, (at + 1) * size).join("\n")));
}

async function load(name, files, executor) {
  const folder = new StoreFolder(join(root, name));
  folder.create();
  await transact(folder, async (transaction) => {
    const { sources } = await resolveInputs(files, {}, transaction.scratchFolder(), executor);
    await loadSources(transaction, sources, settingsFor(executor));
  });
  return folder;
}

async function using(folder, work) {
  const store = await Store.open(folder.path);
  return work(store).finally(() => store.close());
}

const filesIn = (scratch) =>
  readdirSync(scratch).flatMap((folder) =>
    readdirSync(join(scratch, folder))
      .filter((name) => !name.endsWith(".draft"))
      .map((name) => join(folder, name)),
  );

/** A spent file may go at any moment. */
function whileItLasts(use) {
  try {
    use();
  } catch (error) {
    if (error.code !== "ENOENT") throw error;
  }
}

const textsById = (folder) =>
  withTaskSession((session) => session.rows(sql`FROM (${dictionaryRows(folder.latest())}) ORDER BY id`));

const statements = gridStatements(SIDE);

test("numbering in parts gives the very ids that one part gives, also on top of known nodes", async () => {
  const smaller = gridStatements(SIDE / 2).filter((line) => !line.includes("asWKT"));
  const folders = [];
  for (const [name, executor] of Object.entries({ whole: inlineExecutor, parts: twice })) {
    await load(name, inFiles("smaller", smaller), executor);
    folders.push(await load(name, inFiles("grid", statements), executor));
  }
  expect(folders[1].latest().segments[1].dictionary).toHaveLength(3);
  expect(await textsById(folders[1])).toEqual(await textsById(folders[0]));
  await using(folders[1], async (store) => {
    expect(await statementsIn(store)).toEqual([...new Set([...smaller, ...statements])].sort());
    for (const n of [0, 1, 2, 700, 1599]) expect(await store.ask(`ASK { <${EX}Point/${n}> ?p ?o }`)).toBe(true);
  });
});

test("a task that runs again after the commit changes no file of the store", async () => {
  history.length = 0;
  const keep = join(root, "kept-scratch");
  const folder = new StoreFolder(join(root, "late"));
  folder.create();
  const scratch = join(folder.path, "scratch");
  const copying = {
    ...twice,
    run(task, input) {
      for (const name of filesIn(scratch)) whileItLasts(() => cpSync(join(scratch, name), join(keep, name)));
      return twice.run(task, input);
    },
    concurrency: 1,
  };
  await load("late", inFiles("grid", statements), copying);
  const [segment] = folder.latest().segments;
  const segmentFolder = join(folder.path, "segments", segment.name);
  const identities = () => readdirSync(segmentFolder).map((name) => [name, statSync(join(segmentFolder, name)).ino]);
  const before = identities();
  // A frozen worker has its inputs open still.
  cpSync(keep, scratch, { recursive: true });
  for (const { run } of history) await run();
  expect(identities()).toEqual(before);
  for (const stored of filesOf(segment)) expect(crc32(readFileSync(join(folder.path, stored.path)))).toBe(stored.crc32);
});

test("a load keeps no scratch file that its later tasks have no use for", async () => {
  const scratch = join(root, "tidy", "scratch");
  const goneBefore = {
    "loader.rank-nodes": /\.nodes\.parquet$|mentions-/,
    "loader.route": /\.edges\.parquet$|new-nodes-|new-ids-/,
    "loader.write-partition": /\.rows$/,
    "loader.write-links": /\.routed$|mapping-/,
  };
  const [seen, checked] = [new Set(), new Set()];
  const checking = {
    ...twice,
    async run(task, input) {
      for (const name of filesIn(scratch)) seen.add(name);
      const spent = goneBefore[task.name];
      if (spent) {
        expect([...seen].some((name) => spent.test(name))).toBe(true);
        await vi.waitFor(() => expect(filesIn(scratch).filter((name) => spent.test(name))).toEqual([]), 30_000);
        checked.add(task.name);
      }
      return inlineExecutor.run(task, input);
    },
    concurrency: 1,
  };
  await load("tidy", inFiles("grid", statements), checking);
  expect([...checked]).toEqual(Object.keys(goneBefore));
});

test("joins and links come out the same when every task runs twice", async () => {
  history.length = 0;
  const folder = await load("linked", [file("grid.nt", statements.join("\n"))], inlineExecutor);
  const engine = new QueryEngine(folder, { memory: MEMORY, executor: twice, localPool: inlineExecutor });
  const result = await engine.query(POINTS_IN_SQUARES, { distribute: "always" });
  expect(pairsOf(await result.toArray())).toEqual(expectedPairs(SIDE));
  for (const method of ["giant", "progressive"]) {
    const options = { ...LINKING, method, partitions: 3, ...(method === "progressive" && { budget: "100%" }) };
    await runLinking(options, { engine, loading: settingsFor(twice) }, (work) => transact(folder, work));
    expect(pairsOf(await using(folder, (store) => store.select(LINKS)))).toEqual(expectedPairs(SIDE));
  }
  await engine.close();
  expect(history.map(({ name }) => name)).toEqual(
    expect.arrayContaining(["query.join", "interlink.relate", "interlink.verify"]),
  );
});

test("geodata loads the same when every task runs twice, whatever in it looks like a path", async () => {
  const numbers = Array.from({ length: 2000 }, (_, n) => n);
  const features = numbers.map((n) => ({
    type: "Feature",
    properties: { "/tmp": `/etc/${n}` },
    geometry: { type: "Point", coordinates: [n / 100, 1] },
  }));
  const files = [
    file(
      "rows.csv.gz",
      gzipSync(`/etc,..,lon,lat\n${numbers.map((n) => `/etc/${n},../${n},${n / 100},2`).join("\n")}`),
    ),
    file("features.geojson", JSON.stringify({ type: "FeatureCollection", features })),
    file("items.xml", `<root>${numbers.map((n) => `<item id="${n}"><to>/etc</to></item>`).join("")}</root>`),
  ];
  history.length = 0;
  const [once, repeated] = [await load("once", files, inlineExecutor), await load("repeated", files, twice)];
  expect(await using(repeated, statementsIn)).toEqual(await using(once, statementsIn));
  expect(history.map(({ name }) => name)).toEqual(expect.arrayContaining(["geotriples.stage-json", "geotriples.load"]));
});
