import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream, rmSync } from "node:fs";
import { benchPath } from "./data/dataset.ts";
import { withPeakMemory } from "./harness/peak-memory.ts";
import { scriptPath } from "./harness/remote.ts";
import { type Bench, progress } from "./harness/suite.ts";
import { median, timed } from "./harness/timing.ts";
import { count, duration, figure, size } from "./report/units.ts";
import { repeatedInput, type TransformInput, transformInputs } from "./transform-data.ts";

const FEATURES = 1_000_000;
const LARGER = 10;

interface Conversion {
  ms: number;
  peak: number;
  lines: number;
}

async function linesIn(blocks: AsyncIterable<Buffer>): Promise<number> {
  let lines = 0;
  for await (const block of blocks) {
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
    return { ms, peak: value.peak, lines: await linesIn(createReadStream(output, { highWaterMark: 1 << 20 })) };
  } finally {
    rmSync(output, { force: true });
  }
}

function periplusArguments({ path }: TransformInput): string[] {
  const cli = scriptPath("../cli/periplus", import.meta.url).replace(/\.([jt]s)$/, ".c$1");
  return [...process.execArgv, cli, "transform", path, "-q"];
}

function checked(run: Conversion, { name, statementsPerFeature }: TransformInput, features: number): Conversion {
  const expected = features * statementsPerFeature;
  if (run.lines !== expected) throw new Error(`${name}: Periplus wrote ${run.lines} triples, not ${expected}`);
  return run;
}

async function withPeriplus(input: TransformInput, features: number): Promise<Conversion> {
  const output = benchPath("transformed.nt");
  return checked(await convert(process.execPath, [...periplusArguments(input), "-o", output], output), input, features);
}

async function withOgr2ogr({ name, path, openOptions }: TransformInput, features: number): Promise<Conversion> {
  const output = benchPath("transformed.csv");
  const run = await convert("ogr2ogr", ["-f", "CSV", "-lco", "GEOMETRY=AS_WKT", output, path, ...openOptions], output);
  if (run.lines !== features + 1) throw new Error(`${name}: ogr2ogr wrote ${run.lines - 1} rows, not ${features}`);
  return run;
}

/** Counts the triples as they come through a pipe, since at ten times the size a file would time the disk. */
async function throughPipe(input: TransformInput, features: number): Promise<Conversion> {
  const { ms, value } = await timed(() => {
    const child = spawn(process.execPath, periplusArguments(input), { stdio: ["ignore", "pipe", "inherit"] });
    return withPeakMemory(child.pid ?? Number.NaN, () => linesIn(child.stdout));
  });
  return checked({ ms, peak: value.peak, lines: value.value }, input, features);
}

async function measureGrowth({ findings }: Bench, input: TransformInput, features: number): Promise<string[]> {
  const folder = benchPath("transform-larger");
  try {
    const small = await throughPipe(input, features);
    const large = await throughPipe(repeatedInput(input, LARGER, folder), features * LARGER);
    progress(`${input.name}, ${LARGER} times the size: ${duration(large.ms)}, ${size(large.peak)}`);
    findings.atMost(`Time at ${LARGER} times the size: ${input.name}`, large.ms / small.ms, LARGER * 1.2);
    findings.atMost(`Memory at ${LARGER} times the size: ${input.name}`, large.peak / small.peak, 1.25);
    return [input.name, ...[small, large].flatMap(({ ms, peak }) => [duration(ms), size(peak)])];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function compare({ findings, runs }: Bench, input: TransformInput, features: number): Promise<string[]> {
  const [ours, theirs]: Conversion[][] = [[], []];
  for (let run = 0; run < runs; run++) {
    ours.push(await withPeriplus(input, features));
    theirs.push(await withOgr2ogr(input, features));
  }
  const [ms, peerMs] = [ours, theirs].map((all) => median(all.map((run) => run.ms)));
  progress(`${input.name}: Periplus ${duration(ms)}, ogr2ogr ${duration(peerMs)}`);
  findings.atLeast(`Speed against ogr2ogr: ${input.name}`, peerMs / ms, 1);
  return [input.name, count(ours[0].lines), duration(ms), duration(peerMs), `${figure(peerMs / ms)}×`];
}

/** Shapefile and CSV to N-Triples, beside ogr2ogr writing CSV; then ten times as much. */
export async function transform(bench: Bench): Promise<void> {
  const { findings } = bench;
  findings.versions.GDAL = /[\d.]+/.exec(execFileSync("ogr2ogr", ["--version"], { encoding: "utf8" }))?.[0] ?? "";
  const features = Math.ceil(FEATURES * bench.scale);
  const inputs = await transformInputs(features);
  const [comparisons, growths]: string[][][] = [[], []];
  findings.table(
    `${count(features)} features to a file`,
    ["Input", "Triples", "Periplus", "ogr2ogr", "Ratio"],
    comparisons,
  );
  findings.table("To a pipe", ["Input", "Time", "memory", `${LARGER} times the size`, "memory"], growths);
  for (const input of inputs) comparisons.push(await compare(bench, input, features));
  for (const input of inputs) growths.push(await measureGrowth(bench, input, features));
}
