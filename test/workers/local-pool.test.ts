import { join } from "node:path";
import { expect, test } from "vitest";
import { LocalPool, runAll } from "../../workers/index.ts";
import { tasks } from "./sample-worker.js";

const pool = new LocalPool(join(import.meta.dirname, "sample-worker.js"), 2);

test("tasks run in other processes, and their outputs come back in order", async () => {
  const outputs = await runAll(pool, tasks.double, [1, 2, 3, 4, 5]);
  expect(outputs.map(({ value }) => value)).toEqual([2, 4, 6, 8, 10]);
  expect(new Set([process.pid, ...outputs.map(({ pid }) => pid)]).size).toBe(3);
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
