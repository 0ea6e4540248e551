import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { allowedFolders } from "../../library/worker-folders.ts";
import { StoreFolder } from "../../storage/index.ts";

const root = mkdtempSync(join(tmpdir(), "periplus-folders-"));
afterAll(() => rmSync(root, { recursive: true }));
const [store, otherStore, inputs, outside] = ["store", "store-2", "inputs", "outside"].map((name) => join(root, name));
for (const folder of [store, otherStore]) new StoreFolder(folder).create();
for (const folder of [inputs, outside]) mkdirSync(folder);
symlinkSync(outside, join(inputs, "link"));
symlinkSync(outside, join(store, "link"));
symlinkSync(join(outside, "missing"), join(store, "dangling"));
symlinkSync(inputs, join(root, "alias"));

const given = allowedFolders({ stores: [store], inputs: [join(root, "alias")] });

test.each([
  ["an input", { path: join(inputs, "a.nt") }],
  ["an input by a linked name", { path: join(root, "alias/a.nt") }],
  ["a new file in the store", { output: join(store, "scratch/new/file") }],
  ["a file of the store by its relative path", { folder: store, files: [{ path: "segments/1/a.parquet" }] }],
  ["a transform's scratch folder among the inputs", { output: join(inputs, ".periplus-scratch/a/b") }],
  ["text that looks like a path", { label: "../a.nt", iterator: "/tmp/item", other: "/no-such-folder/item" }],
])("a worker takes %s", (_, input) => {
  expect(() => given.check(input)).not.toThrow();
});

test.each([
  ["a file elsewhere", { path: join(outside, "a.nt") }],
  ["one in a field that it does not know", { deep: [{ anything: [join(outside, "a.nt")] }] }],
  ["a store whose name only starts alike", { folder: otherStore }],
  ["a link that leads out", { path: join(inputs, "link/a.nt") }],
  ["a link that leads nowhere", { output: join(store, "dangling") }],
  ["a link in a relative path", { folder: store, path: "link/a.parquet" }],
  ["a path that climbs out", { path: `${inputs}/../outside/a.nt` }],
  ["a climb that follows a link", { path: `${inputs}/link/../a.nt` }],
  ["a name that climbs", { folder: store, segmentName: "a b/../../../outside" }],
  ["to write among the inputs", { output: join(inputs, "a.nt") }],
  ["a scratch folder elsewhere", { output: join(outside, ".periplus-scratch/a") }],
])("a worker refuses %s", (_, input) => {
  expect(() => given.check(input)).toThrow(/A worker may not (read|write) /);
});

test("with no folders given, it writes only in stores and reads the current folder besides", () => {
  const bare = allowedFolders({});
  expect(() => bare.check({ folder: otherStore, path: join(process.cwd(), "a.nt") })).not.toThrow();
  expect(() => bare.check({ output: join(process.cwd(), "a.nt") })).toThrow(/--store/);
  expect(() => bare.check({ path: join(inputs, "a.nt") })).toThrow(/--input/);
});

test("a file that comes and goes while it is checked is still taken", async () => {
  const path = join(store, "spent");
  const flicker = `
    const { writeFileSync, rmSync } = require("node:fs");
    const path = require("node:worker_threads").workerData;
    for (let made = 0; ; made++) {
      writeFileSync(path, "");
      rmSync(path);
      if (made === 0) require("node:worker_threads").parentPort.postMessage("started");
    }`;
  const thread = new Worker(flicker, { eval: true, workerData: path });
  onTestFinished(async () => void (await thread.terminate()));
  await once(thread, "message");
  expect(() => {
    // Counting what it sees change, rather than checks, makes sure that the two threads have overlapped.
    for (let changes = 0; changes < 500; ) {
      const wasThere = existsSync(path);
      given.check({ path });
      if (existsSync(path) !== wasThere) changes++;
    }
  }).not.toThrow();
});
