import { execFile } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { run, start } from "../../cli/program.ts";
import { PREFIXES, storeWith, temporaryFolder } from "../../interlink/linking-store.ts";

test("on a full disk a write says so and changes nothing, and queries go on", async () => {
  // A mount namespace of its own lets any user mount a small file system, which goes with the process.
  const script = 'mount -t tmpfs -o size=8m none "$0" && exec "$1" "$2" "$0"';
  const writer = join(import.meta.dirname, "full-disk-writer.js");
  const command = ["--map-root-user", "--mount", "sh", "-c", script, temporaryFolder(), process.execPath, writer];
  const outcomes = JSON.parse((await promisify(execFile)("unshare", command)).stdout);
  for (const name of ["update", "link", "load", "compact"]) {
    const failed = outcomes.filter((outcome) => outcome.name === name);
    expect(failed.pop()).toMatchObject({ isUnchanged: name === "compact", problems: [] });
    expect(failed.length).toBeGreaterThan(3);
    for (const outcome of failed) {
      expect(outcome).toMatchObject({ code: "store", isUnchanged: true, problems: [] });
      expect(outcome.message).toMatch(/^The disk is full/);
    }
  }
});

test("writers in several processes take turns, and none loses another's change", async () => {
  const store = await storeWith(":counter :is 0 .");
  const increment = `${PREFIXES} DELETE { :counter :is ?n } INSERT { :counter :is ?next }
    WHERE { :counter :is ?n BIND(?n + 1 AS ?next) }`;
  const outcomes = await Promise.all([1, 2, 3].map(() => run(store.path, ["update", ".", increment])));
  expect(outcomes.map(({ code }) => code)).toEqual([0, 0, 0]);
  expect((await store.select(`${PREFIXES} SELECT ?n { :counter :is ?n }`)).map(({ n }) => n.value)).toEqual(["3"]);
});

test("a living writer keeps others out, and a dead one does not", async () => {
  const store = await storeWith(":a :p 1 .");
  const { child, finished } = start(store.path, ["load", ".", "-"]);
  await expect.poll(() => readdirSync(join(store.path, "writers")).length, { timeout: 60_000 }).toBe(1);
  const insertion = `${PREFIXES} INSERT DATA { :b :p 2 }`;
  await expect(store.update(insertion)).rejects.toMatchObject({
    code: "locked",
    message: expect.stringContaining(`${child.pid}`),
  });
  child.kill("SIGKILL");
  await finished;
  expect(await store.update(insertion)).toEqual({ inserted: 1, deleted: 0 });
});

test("a reader in another process gets its whole answer through a deletion and two compactions", async () => {
  const store = await storeWith(Array.from({ length: 700 }, (_, n) => `:s${n} :p ${n} .`).join("\n"));
  const query = "SELECT ?a ?b { ?s ?p ?a . ?t ?q ?b }";
  const { child, finished } = start(store.path, ["query", ".", query, "--format", "csv"]);
  await once(child.stdout, "data");
  child.stdout.pause();
  await store.update("DELETE { ?s ?p ?o } WHERE { ?s ?p ?o FILTER(?o > 0) }");
  await store.compact();
  await store.compact();
  expect(readdirSync(join(store.path, "segments"))).toHaveLength(2);
  child.stdout.resume();
  const { code, stdout } = await finished;
  expect([code, stdout.split("\n").length]).toEqual([0, 700 ** 2 + 2]);
  await store.compact();
  expect(readdirSync(join(store.path, "segments"))).toHaveLength(1);
});
