import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { answerOf } from "../../benchmarks/harness/answer.ts";
import { tabulate } from "../../benchmarks/harness/comparison.ts";
import { withPeakMemory } from "../../benchmarks/harness/peak-memory.ts";
import { measure, speedUp } from "../../benchmarks/harness/timing.ts";
import { Findings } from "../../benchmarks/report/findings.ts";
import { publish } from "../../benchmarks/report/performance-page.ts";

const answer = (...chunks) => answerOf(chunks.map((chunk) => Buffer.from(chunk)));
const done = (warm, digest = "a") => ({ status: "done", cold: 2 * warm, warm, answer: { rows: 3, digest } });

test("an answer ignores the header, the order of rows, quoting, line ends and chunk borders", async () => {
  expect(await answer('x,y\r\n"c",', "d\r\na,b\r\n")).toEqual(await answer("iri,iri\na,b\nc,d\n"));
  expect((await answer("x\na\nb\n")).rows).toBe(2);
});

test("an answer tells apart rows that are paired differently or repeated", async () => {
  const texts = ["x\na,1\nb,2\n", "x\na,2\nb,1\n", "x\na,1\na,1\n", "x\nb,2\nb,2\n"];
  const answers = await Promise.all(texts.map((text) => answer(text)));
  expect(new Set(answers.map(({ digest }) => digest)).size).toBe(4);
});

test("the first run is cold, the median of the rest is warm, and a slow query runs once", async () => {
  const replay = (times) => async () => ({ ms: times.shift(), bytes: 1, answer: { rows: 1, digest: "a" } });
  expect(await measure(replay([90, 5, 30, 7]), { runs: 3, limit: 100 })).toMatchObject({ cold: 90, warm: 7 });
  expect(await measure(replay([9000, 4000, 1]), { runs: 3, limit: 60_000 })).toMatchObject({ warm: 4000 });
  expect(await measure(replay([20_000, 1]), { runs: 3, limit: 60_000 })).toMatchObject({ warm: 20_000 });
});

test("a peer's time limit bounds the ratio, and our own timeout misses every target", () => {
  const timedOut = { status: "timed out", limit: 5000 };
  expect([speedUp(done(100), timedOut), speedUp(timedOut, done(100))]).toEqual([50, 0]);
});

test("engines that differ or fail void the run, and one that timed out does not", () => {
  const findings = new Findings();
  findings.checkAgreement("Q1", { A: done(1), B: done(2), C: { status: "timed out", limit: 1 } });
  findings.checkAgreement("Q2", { A: done(1), B: done(2, "b") });
  findings.checkAgreement("Q3", { A: { status: "failed", message: "no memory" }, B: done(2) });
  expect(findings.failures).toEqual([
    "Q2: A gave 3 rows with digest a, but B gave 3 rows with digest b",
    "Q3: A failed: no memory",
  ]);
});

test("peak memory includes child processes", async () => {
  const alone = await withPeakMemory(process.pid, async () => {});
  const child = spawn(process.execPath, [
    "-e",
    "globalThis.b = Buffer.alloc(2e8, 1); console.log(); process.stdin.resume()",
  ]);
  onTestFinished(() => child.stdin.end());
  const { peak } = await withPeakMemory(process.pid, () => once(child.stdout, "data"));
  expect(peak - alone.peak).toBeGreaterThan(1.5e8);
});

test("a report replaces only its own region of the manual, and refuses a failed run", () => {
  const folder = mkdtempSync(join(tmpdir(), "periplus-report-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const page = join(folder, "performance.md");
  copyFileSync(join(import.meta.dirname, "../../docs/performance.md"), page);
  const parts = () => readFileSync(page, "utf8").split(/<!-- results:spine -->(.*?)<!-- \/results -->/s);
  const [before, , after] = parts();
  const findings = new Findings();
  findings.atLeast("Joins", 4, 5);
  tabulate(findings, "Times", [{ name: "a < b", results: { Periplus: done(10), PostGIS: done(40) } }]);
  const result = { suite: "spine", scale: 1, runs: 3, date: "2026-01-01", hardware: "2 cores", findings };

  publish(result, page);
  const first = parts();
  publish(result, page);
  expect(parts()).toEqual([before, first[1], after]);
  expect(first[1]).toContain("| Joins | 4× | 5× or more | missed |");
  expect(first[1]).toContain("| a < b | 3 | 20 ms | 10 ms | 80 ms | 40 ms | 4× |");
  expect(readFileSync(join(folder, "charts/spine-1.svg"), "utf8")).toContain("a &lt; b");

  findings.fail("Wrong answer");
  expect(() => publish(result, page)).toThrow("Wrong answer");
});
