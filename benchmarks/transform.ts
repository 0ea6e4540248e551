import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream, rmSync } from "node:fs";
import { benchPath } from "./data/dataset.ts";
import { withPeakMemory } from "./harness/peak-memory.ts";
import { scriptPath } from "./harness/remote.ts";
import { type Bench, progress } from "./harness/suite.ts";
import { median, timed } from "./harness/timing.ts";
import { count, duration, figure, size } from "./report/units.ts";
import { type TransformInput, transformInputs } from "./transform-data.ts";

const FEATURES = 1_000_000;
const LARGER = 10;

interface Conversion {
  ms: number;
  peak: number;
  lines: number;
}

async function linesIn(path: string): Promise<number> {
  let lines = 0;
  for await (const block of createReadStream(path, { highWaterMark: 1 << 20 })) {
    for (let at = block.indexOf(10); at >= 0; at = block.indexOf(10, at + 1)) lines++;
  }
  return lines;
}

/** Times a program from its start to its exit, then counts and removes what it wrote. */
async function convert(program: string, args: string[], output: string): Promise<Conversion> {
  try {
    const { ms, value } = await timed(() => {
      const child = spawn(program, args, { stdio: ["ignore", "ignore", "inherit"] });
      return withPeakMemory(child.pid ?? Number.NaN, () => once(child, "close"));
    });
    if (value.value[0] !== 0) throw new Error(`${program} ${args.join(" ")} failed`);
    return { ms, peak: value.peak, lines: await linesIn(output) };
  } finally {
    rmSync(output, { force: true });
  }
}

async function withPeriplus(input: TransformInput, features: number): Promise<Conversion> {
  const cli = scriptPath("../cli/periplus", import.meta.url).replace(/\.([jt]s)$/, ".c$1");
  const output = benchPath("transformed.nt");
  const run = await convert(
    process.execPath,
    [...process.execArgv, cli, "transform", input.path, "-q", "-o", output],
    output,
  );
  const expected = features * input.statementsPerFeature;
  if (run.lines !== expected) throw new Error(`${input.name}: Periplus wrote ${run.lines} triples, not ${expected}`);
  return run;
}

async function withOgr2ogr({ name, path, openOptions }: TransformInput, features: number): Promise<Conversion> {
  const output = benchPath("transformed.csv");
  const run = await convert("ogr2ogr", ["-f", "CSV", "-lco", "GEOMETRY=AS_WKT", output, path, ...openOptions], output);
  if (run.lines !== features + 1) throw new Error(`${name}: ogr2ogr wrote ${run.lines - 1} rows, not ${features}`);
  return run;
}

/** Shapefile and CSV to N-Triples, beside ogr2ogr writing CSV; then ten times as much. */
export async function transform({ scale, runs, findings }: Bench): Promise<void> {
  findings.versions.GDAL = /[\d.]+/.exec(execFileSync("ogr2ogr", ["--version"], { encoding: "utf8" }))?.[0] ?? "";
  const features = Math.ceil(FEATURES * scale);
  const rows: string[][] = [];
  const heading = ["Input", "Triples", "Periplus", "memory", "ogr2ogr", "Ratio", `${LARGER} times the size`, "memory"];
  findings.table(`${count(features)} features to N-Triples`, heading, rows);
  const baselines: { ms: number; peak: number }[] = [];
  for (const input of await transformInputs(features)) {
    const [ours, theirs]: Conversion[][] = [[], []];
    for (let run = 0; run < runs; run++) {
      ours.push(await withPeriplus(input, features));
      theirs.push(await withOgr2ogr(input, features));
    }
    const [ms, peerMs] = [ours, theirs].map((all) => median(all.map((run) => run.ms)));
    const peak = median(ours.map((run) => run.peak));
    progress(`${input.name}: Periplus ${duration(ms)}, ogr2ogr ${duration(peerMs)}`);
    rows.push([
      input.name,
      count(ours[0].lines),
      duration(ms),
      size(peak),
      duration(peerMs),
      `${figure(peerMs / ms)}×`,
    ]);
    findings.atLeast(`Speed against ogr2ogr: ${input.name}`, peerMs / ms, 1);
    baselines.push({ ms, peak });
  }
  for (const [at, input] of (await transformInputs(features * LARGER)).entries()) {
    const { ms, peak } = await withPeriplus(input, features * LARGER);
    progress(`${input.name}, ${LARGER} times the size: ${duration(ms)}, ${size(peak)}`);
    rows[at].push(duration(ms), size(peak));
    findings.atMost(`Time at ${LARGER} times the size: ${input.name}`, ms / baselines[at].ms, LARGER * 1.2);
    findings.atMost(`Memory at ${LARGER} times the size: ${input.name}`, peak / baselines[at].peak, 1.25);
  }
}
