import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { Store } from "../../index.ts";
import { linesOf, openTestStore, removeTestStores, storeWith } from "../query/test-store.ts";

afterAll(removeTestStores);

const segmentsOnDisk = (store) => readdirSync(join(store.path, "segments")).length;

test("a reader keeps its snapshot through a compaction, and its files go once it is done", async () => {
  const store = await storeWith(Array.from({ length: 5000 }, (_, n) => `:s${n} :p ${n} .`).join("\n"));
  const solutions = (await store.query("SELECT * { ?s ?p ?o }"))[Symbol.asyncIterator]();
  let count = (await solutions.next()).done ? 0 : 1;
  await store.update("DELETE { ?s ?p ?o } WHERE { ?s ?p ?o FILTER(?o > 0) }");
  await store.compact();
  expect(segmentsOnDisk(store)).toBe(2);
  while (!(await solutions.next()).done) count++;
  expect(count).toBe(5000);
  await store.compact();
  expect([segmentsOnDisk(store), (await store.info()).triples]).toEqual([1, 1]);
});

test("small updates merge by themselves, and a second handle on the store sees every commit", async () => {
  const store = await openTestStore();
  const other = await Store.open(store.path);
  for (let n = 0; n < 12; n++) {
    await (n % 2 ? store : other).update(`INSERT DATA { <a:s> <a:p> ${n} } ; DELETE DATA { <a:s> <a:p> ${n - 2} }`);
    expect((await store.info()).segments).toBeLessThan(8);
  }
  expect(await linesOf(other, "SELECT ?o { ?s ?p ?o } ORDER BY ?o")).toEqual([
    '"10"^^xsd:integer',
    '"11"^^xsd:integer',
  ]);
  await other.close();
});

test("two writers at once both commit", async () => {
  const store = await openTestStore();
  const other = await Store.open(store.path);
  await Promise.all([1, 2, 3, 4].map((n) => (n % 2 ? store : other).update(`INSERT DATA { <a:s> <a:p> ${n} }`)));
  expect((await store.info()).triples).toBe(4);
  await other.close();
});

test("a newer format, a missing store and a folder of other things are refused clearly", async () => {
  const store = await storeWith(":s :p :o .");
  const path = join(store.path, "manifests", readdirSync(join(store.path, "manifests"))[0]);
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), format: 99 }));
  await expect(Store.open(store.path)).rejects.toThrow(/format version 99.*upgrade/);
  await expect(Store.open(join(store.path, "absent"))).rejects.toThrow(/no store at/);
  await expect(Store.open(join(store.path, ".."), { create: true })).rejects.toThrow(/neither a store nor empty/);
});

test("check passes a sound store, and names each damaged or missing file", async () => {
  const point = '"POINT(1 1)"^^<http://www.opengis.net/ont/geosparql#wktLiteral>';
  const store = await storeWith(`:f :shape :g . :g :wkt ${point} . :e :shape :h .`);
  await store.update(`INSERT DATA { <http://example.org/h> <a:wkt> ${point} }`);
  expect((await store.check()).problems).toEqual([]);
  const folder = join(store.path, "segments", readdirSync(join(store.path, "segments")).sort()[0]);
  const [damaged, missing] = ["0-triples.parquet", "0-geometries.rtree"].map((name) => join(folder, name));
  writeFileSync(damaged, readFileSync(damaged).fill(7, 20, 21));
  rmSync(missing);
  const { problems } = await store.check();
  expect(problems).toEqual([expect.stringContaining(`${damaged} is damaged`), expect.stringContaining(missing)]);
});
