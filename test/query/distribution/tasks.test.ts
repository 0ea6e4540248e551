import { mkdirSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import type { Store } from "../../../index.ts";
import { runShard } from "../../../query/execution/sql-task.ts";
import { openQueryScratch, printSql, readParquet } from "../../../storage/index.ts";
import { inlineExecutor } from "../../../workers/index.ts";
import { linesOf, openTestStore, removeTestStores } from "../test-store.ts";
import { PEOPLE, storeOfPeople } from "./people.ts";

let store: Store;
beforeAll(async () => {
  store = await storeOfPeople({ distribute: "always", folderName: "it's [a] store" });
});
afterAll(removeTestStores);

const scratchFolders = () => readdirSync(join(store.path, "query-scratch")).filter((entry) => entry !== "claims");
const AGES = "SELECT * { ?p :age ?a }";

it("a task that runs twice leaves its first file alone, and reads nothing outside its store", async () => {
  const other = await openTestStore();
  const [here, there] = [store, other].map(({ path }) => openQueryScratch(path));
  const run = (folder: string, scratch, query: string) =>
    inlineExecutor.run(runShard, { folder, query, output: join(scratch.path, "rows"), memory: 2 ** 28 });
  const [first, second] = [await run(store.path, here, "FROM range(3)"), await run(store.path, here, "FROM range(3)")];
  expect(second.path).not.toBe(first.path);
  const reading = `FROM ${printSql(readParquet([first.path]))}`;
  expect(await run(store.path, here, reading)).toMatchObject({ rows: 3 });
  await expect(run(other.path, there, reading)).rejects.toThrow(/Permission/);
  for (const scratch of [here, there]) scratch.remove();
});

it("a query collects the files of dead coordinators, and leaves those of living ones", async () => {
  const living = openQueryScratch(store.path);
  const dead = "query.elsewhere.1.0";
  const claim = join(store.path, "query-scratch", "claims", dead);
  writeFileSync(claim, "");
  utimesSync(claim, 0, 0);
  mkdirSync(join(store.path, "query-scratch", dead));
  expect(await linesOf(store, AGES)).toHaveLength(PEOPLE);
  expect(scratchFolders().map((folder) => join(store.path, "query-scratch", folder))).toEqual([living.path]);
  living.remove();
});

it("a timeout stops the tasks and leaves no files", async () => {
  const endless =
    "SELECT (MAX(CONCAT(STR(?c), STR(?f), STR(?i), STR(?l))) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }";
  await expect(linesOf(store, endless, { timeout: 1500 })).rejects.toMatchObject({ code: "timeout" });
  expect(await linesOf(store, AGES)).toHaveLength(PEOPLE);
  expect(scratchFolders()).toEqual([]);
});

it("an unknown way to distribute is refused", async () => {
  await expect(linesOf(store, AGES, { distribute: "yes" })).rejects.toThrow(/auto, always, never, not "yes"/);
});
