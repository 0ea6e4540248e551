import { cpSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { Store } from "../../index.ts";
import { StoreFolder, transact } from "../../storage/index.ts";
import { linesOf, removeTestStores, storeWith } from "../query/test-store.ts";

afterAll(removeTestStores);

test("a writer whose lock was taken over while it stood still commits nothing", async () => {
  const store = await storeWith(":a :p 1 .");
  const suspended = transact(new StoreFolder(store.path), async (transaction) => {
    await transaction.addSegment(await transaction.startSegment());
    const [claim] = readdirSync(join(store.path, "writers"));
    utimesSync(join(store.path, "writers", claim), new Date(0), new Date(0));
    await store.update("DELETE DATA { <urn:no> <urn:such> <urn:triple> }");
  });
  await expect(suspended).rejects.toMatchObject({ code: "locked" });
  expect([await linesOf(store, "SELECT ?o { ?s ?p ?o }"), (await store.check()).problems]).toEqual([
    [expect.stringContaining('"1"')],
    [],
  ]);
});

test("a store that is put in an open one's place is seen, though it has the same version", async () => {
  const [store, other] = [await storeWith(":a :p :old ."), await storeWith(":a :p :new .")];
  expect(await linesOf(store, "SELECT ?o { ?s ?p ?o }")).toEqual([":old"]);
  rmSync(store.path, { recursive: true });
  cpSync(other.path, store.path, { recursive: true });
  expect(await linesOf(store, "SELECT ?o { ?s ?p ?o }")).toEqual([":new"]);
});

test("a write that waits for its turn can time out, and later ones still wait for the first", async () => {
  const store = await storeWith(":a :p 1 .");
  let finish = () => {};
  const isFinished = new Promise((resolve) => (finish = resolve));
  async function* slowly() {
    await isFinished;
    yield Buffer.from("<urn:b> <urn:p> <urn:o> .\n");
  }
  const first = store.load({ data: slowly(), format: "nt" });
  await expect(store.update("CLEAR ALL", { timeout: 20 })).rejects.toMatchObject({ code: "timeout" });
  const last = store.update("DELETE DATA { <urn:b> <urn:p> <urn:o> }");
  finish();
  expect([(await first).added, (await last).deleted, (await store.info()).triples]).toEqual([1, 1, 1]);
});

test("a failed backup does not open as an empty store, and can be taken again", async () => {
  const store = await storeWith(":a :p 1 .");
  const segment = join(store.path, "segments", readdirSync(join(store.path, "segments"))[0]);
  const file = join(
    segment,
    readdirSync(segment).find((name) => name.endsWith(".parquet")),
  );
  const [bytes, copy] = [readFileSync(file), `${store.path}-copy`];
  rmSync(file);
  await expect(store.backup(copy)).rejects.toThrow("damaged or missing");
  await expect(Store.open(copy)).rejects.toThrow("unfinished backup");
  writeFileSync(file, bytes);
  await store.backup(copy);
  const restored = await Store.open(copy);
  expect((await restored.info()).triples).toBe(1);
  await restored.close();
});
