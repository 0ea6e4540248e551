import { execFile, execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import { afterEach, beforeEach, expect, onTestFinished, test } from "vitest";
import { freePort, startRedis } from "../../benchmarks/engines/redis.ts";
import { allowedFolders } from "../../library/worker-folders.ts";
import { connectToCluster, inlineExecutor, joinCluster, LocalPool, runAll } from "../../workers/index.ts";
import { tasks } from "../workers/sample-worker.js";
import { startPeriplus } from "./redis.ts";

const pool = new LocalPool(join(import.meta.dirname, "../workers/sample-worker.js"), 2);
let redis: Awaited<ReturnType<typeof startRedis>>;
let events: string[];
let opened = [];

beforeEach(async () => {
  redis = await startRedis();
  [events, opened] = [[], []];
});

afterEach(async () => {
  for (const part of opened.toReversed()) await part.close();
  await redis.stop();
});

const settings = (more) => ({ url: redis.url, version: "1", timeout: 2000, ...more });

async function worker(more = {}) {
  const onTask = ({ task, state }) => events.push(`${task} ${state}`);
  opened.push(await joinCluster(settings({ pool, memory: 2 ** 30, folders: allowedFolders({}), onTask, ...more })));
}

async function coordinator(more = {}) {
  opened.push(await connectToCluster(settings({ fallback: inlineExecutor, ...more })));
  return opened.at(-1);
}

const eventually = (read) => expect.poll(read, { timeout: 30_000 });

test("tasks run on the workers, whose number the concurrency follows", async () => {
  const executor = await coordinator();
  expect(executor.concurrency).toBe(1);
  await worker();
  await worker();
  await eventually(() => executor.concurrency).toBe(4);
  const outputs = await runAll(executor, tasks.double, [1, 2, 3, 4, 5]);
  expect(outputs.map(({ value }) => value)).toEqual([2, 4, 6, 8, 10]);
  expect(outputs.map(({ pid }) => pid)).not.toContain(process.pid);
});

test("a user's error is not retried, and a task whose process dies is", async () => {
  await worker();
  const executor = await coordinator();
  await expect(executor.run(tasks.refuse, null)).rejects.toMatchObject({ code: "input", message: "refused" });
  expect(events).toEqual(["sample.refuse started", "sample.refuse failed"]);
  await expect(executor.run(tasks.die, null)).rejects.toThrow(/worker process stopped/);
  expect(events.filter((event) => event === "sample.die started")).toHaveLength(4);
});

test("cancelling kills the tasks that run and withdraws those that wait", async () => {
  await worker();
  const executor = await coordinator();
  const stop = new AbortController();
  const runs = Promise.allSettled([1, 2, 3, 4].map(() => executor.run(tasks.spin, null, { signal: stop.signal })));
  await eventually(() => events).toHaveLength(2);
  stop.abort(new Error("enough"));
  expect((await runs).map((run) => run.reason.message)).toEqual(Array(4).fill("enough"));
  expect((await executor.run(tasks.double, 21)).value).toBe(42);
  await eventually(() => events.filter((event) => event === "sample.spin failed")).toHaveLength(2);
  expect(events.filter((event) => event === "sample.spin started")).toHaveLength(2);
});

test("a worker stops the task of a coordinator that has gone", async () => {
  await worker({ timeout: 1000 });
  const script = `
    import { connectToCluster } from ${JSON.stringify(join(import.meta.dirname, "../../dist/workers/index.js"))};
    const executor = await connectToCluster(${JSON.stringify(settings({ timeout: 20_000 }))});
    executor.run({ name: "sample.spin" }, null, { onProgress: () => process.exit() });`;
  execFile(process.execPath, ["--input-type=module", "--eval", script]);
  await eventually(() => events).toEqual(["sample.spin started", "sample.spin failed"]);
});

test("with no workers, or only those of another version, a task fails and says so", async () => {
  const executor = await coordinator({ timeout: 1000 });
  await expect(executor.run(tasks.double, 1)).rejects.toThrow(/No worker is running at redis:\/\/127/);
  await worker({ version: "2" });
  await expect(executor.run(tasks.double, 1)).rejects.toThrow(/run Periplus 2, and refuse the tasks of 1/);
  expect(events).toEqual([]);
});

test("without Redis, at the start or later, there is an error and no hang", async () => {
  const url = `redis://127.0.0.1:${await freePort()}`;
  await expect(coordinator({ url })).rejects.toThrow(`Cannot use Redis at ${url}: connect ECONNREFUSED`);
  await worker();
  const executor = await coordinator();
  await redis.stop();
  await expect(executor.run(tasks.double, 1)).rejects.toThrow(/has stopped answering/);
});

test("a path outside a worker's folders is refused, and runs on the coordinator if nobody chose the folders", async () => {
  const input = { path: join(tmpdir(), "input.nt") };
  const task = { name: "sample.double", run: async () => "here" };
  await worker({ folders: allowedFolders({ inputs: [import.meta.dirname] }) });
  await expect((await coordinator()).run(task, input)).rejects.toMatchObject({ code: "forbidden" });
  await worker({ version: "2" });
  const warnings = [];
  const executor = await coordinator({ version: "2", onWarning: (message) => warnings.push(message) });
  expect(await runAll(executor, task, [input, input])).toEqual(["here", "here"]);
  expect(warnings).toEqual([expect.stringMatching(/may not read .*input\.nt.*--input/)]);
});

test("a password works, and no error shows it", async () => {
  await redis.stop();
  redis = await startRedis((port) => ["--port", port, "--requirepass", "s3cret/@"]);
  const urlWith = (password) => redis.url.replace("//", `//:${password}@`);
  await worker({ url: urlWith("s3cret%2F%40") });
  expect((await (await coordinator({ url: urlWith("s3cret%2F%40") })).run(tasks.double, 2)).value).toBe(4);
  await expect(coordinator()).rejects.toThrow(/password is missing or wrong/);
  for (const url of [urlWith("s3cret"), urlWith("s3cret/@"), urlWith("s3cret").replace("redis", "http")]) {
    const error = await coordinator({ url }).catch((thrown) => thrown);
    expect(error.message).toMatch(/password/);
    expect(inspect(error, { depth: null })).not.toContain("s3cret");
  }
});

test("TLS works with a trusted certificate, and with no other", async () => {
  const folder = mkdtempSync(join(tmpdir(), "periplus-tls-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [key, certificate] = [join(folder, "key.pem"), join(folder, "certificate.pem")];
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=redis".split(" ");
  const files = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate];
  execFileSync("openssl", [...request, ...files], { stdio: "ignore" });
  await redis.stop();
  const tls = ["--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"];
  redis = await startRedis((port) => ["--port", "0", "--tls-port", port, "--requirepass", "s3cret", ...tls]);
  const url = `rediss://:s3cret@127.0.0.1:${redis.port}`;
  await expect(coordinator({ url })).rejects.toThrow(/certificate.*NODE_EXTRA_CA_CERTS/);

  const options = { cwd: folder, env: { ...process.env, NODE_EXTRA_CA_CERTS: certificate } };
  const bare = startPeriplus(["worker", "--cluster", url], options);
  onTestFinished(() => bare.kill());
  const rows = Array.from({ length: 20_000 }, (_, n) => `${n},${n / 1000},10.5`);
  writeFileSync(join(folder, "wells.csv"), `id,lon,lat\n${rows.join("\n")}`);
  await bare.prints(/Working for/);
  const transform = startPeriplus(["transform", "wells.csv", "-o", "wells.nt", "--cluster", url], options);
  expect(await transform.exited, transform.output).toBe(0);
  expect(readFileSync(join(folder, "wells.nt"), "utf8").match(/POINT/g)).toHaveLength(rows.length);
  expect(bare.output).toMatch(/geotriples\.write done/);
  expect(bare.output + transform.output).not.toMatch(/s3cret|warning/);
  expect(readdirSync(folder)).not.toContain(".periplus-scratch");
});
