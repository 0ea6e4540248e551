import { join } from "node:path";
import { expect, test } from "vitest";
import { defineTask, inlineExecutor, LocalPool, runAll } from "../../workers/index.ts";
import { tasks } from "./sample-worker.js";

const pool = new LocalPool(join(import.meta.dirname, "sample-worker.js"), 2);

test("tasks run in other processes, and their outputs come back in order", async () => {
  const outputs = await runAll(pool, tasks.double, [1, 2, 3, 4, 5]);
  expect(outputs.map(({ value }) => value)).toEqual([2, 4, 6, 8, 10]);
  expect(new Set([process.pid, ...outputs.map(({ pid }) => pid)]).size).toBe(3);
});

test("follow-ups start while earlier tasks still run, and several at once", async () => {
  const started = [];
  let release: () => void;
  const bothStarted = new Promise((resolve) => {
    release = resolve;
  });
  const task = defineTask("sample.wait", async (name) => {
    if (started.push(name) === 4) release();
    if (name !== "splits") await bothStarted;
    return name;
  });
  const executor = { ...inlineExecutor };
  const followUps = (name) => (name === "splits" ? ["first share", "second share"] : []);
  const outputs = await runAll(executor, task, ["slow", "splits"], { followUps });
  expect(outputs).toEqual(["slow", "splits", "first share", "second share"]);
});

test("a follow-up's failure fails the whole batch", async () => {
  const task = defineTask("sample.descend", async (depth) =>
    depth < 3 ? depth : Promise.reject(new Error("too deep")),
  );
  const followUps = (depth) => [depth + 1, depth + 1];
  await expect(runAll({ ...inlineExecutor }, task, [0], { followUps })).rejects.toThrow("too deep");
});

test("a task's error keeps its code and message", async () => {
  await expect(pool.run(tasks.refuse, null)).rejects.toMatchObject({ code: "input", message: "refused" });
});

test("a task that never yields can be cancelled, a worker that dies is reported, and the pool goes on", async () => {
  const stop = new AbortController();
  const spinning = pool.run(tasks.spin, null, {
    signal: stop.signal,
    onProgress: () => stop.abort(new Error("enough")),
  });
  await expect(spinning).rejects.toThrow("enough");
  await expect(pool.run(tasks.die, null)).rejects.toThrow(/worker process stopped \(exit code 3\)/);
  expect((await pool.run(tasks.double, 21)).value).toBe(42);
});
