import { initGeometry } from "../../geometry/index.ts";
import { workerPartitions } from "../../query/index.ts";
import { ScratchParquet } from "../../storage/index.ts";
import { defineTask, runAll } from "../../workers/index.ts";
import { affinityOf, candidatesOf, type Job } from "../jobs.ts";
import type { Members } from "../members.ts";
import type { Part } from "../parts.ts";
import type { Progression, Weighting } from "../plan.ts";
import type { RunContext } from "../run-context.ts";
import { boxesOf, type Grid, gridFor, surveyPart } from "./tiles.ts";
import { vertexCount } from "./vertex-count.ts";
import { type Footprint, rankingOf } from "./weights.ts";

interface WeighJob extends Job {
  weighting: Weighting;
  grid: Grid;
  seed: number;
  output: string;
}

export interface Weighed {
  /** Parquet files with a row for each candidate: its two row ids, its two weights, and a lot that breaks ties. */
  files: string[];
  candidates: number;
}

const SCHEMA = { source: "int64", target: "int64", main: "float", secondary: "float", lot: "int32" } as const;

function mix(hash: number, word: number): number {
  const spread = Math.imul(hash ^ word, 0x9e3779b1);
  const mixed = Math.imul(spread ^ (spread >>> 15), 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}

/** Holds the footprint of one row after another. */
class FootprintReader implements Footprint {
  xmin = 0;
  ymin = 0;
  xmax = 0;
  ymax = 0;
  vertices = 0;
  /** Of the box, since ids and rows change with the partitioning. */
  hash = 0;
  readonly #members: Members;
  readonly #boxes: Float32Array;
  readonly #words: Int32Array;
  readonly #vertices: Uint32Array | undefined;

  constructor(members: Members, countsVertices: boolean) {
    this.#members = members;
    this.#boxes = boxesOf(members);
    this.#words = new Int32Array(this.#boxes.buffer);
    this.#vertices = countsVertices ? new Uint32Array(members.set.rowCount) : undefined;
  }

  read(row: number, seed: number): void {
    this.xmin = this.#boxes[4 * row];
    this.ymin = this.#boxes[4 * row + 1];
    this.xmax = this.#boxes[4 * row + 2];
    this.ymax = this.#boxes[4 * row + 3];
    this.hash = seed;
    for (let side = 0; side < 4; side++) this.hash = mix(this.hash, this.#words[4 * row + side]);
    if (!this.#vertices) return;
    const { view, offsets } = this.#members.set;
    this.#vertices[row] ||= vertexCount(view, offsets[row]);
    this.vertices = this.#vertices[row];
  }
}

export const weighParts = defineTask<WeighJob, number>("interlink.weigh", async (job) => {
  await initGeometry();
  const { weighting, grid, seed } = job;
  const [main, secondary] = rankingOf(weighting);
  const countsVertices = [weighting.weight, weighting.secondaryWeight].includes("isp");
  const file = new ScratchParquet(job.output, SCHEMA);
  const { columns } = file;
  for await (const candidates of candidatesOf(job, workerPartitions(job.cacheBytes))) {
    const { source, target, sourceDrives } = candidates;
    const [s, t] = [source, target].map((members) => new FootprintReader(members, countsVertices));
    const [driver, other] = sourceDrives ? [s, t] : [t, s];
    candidates.forEach((row, { items, length }) => {
      driver.read(row, seed);
      for (let at = 0; at < length; at++) {
        other.read(items[at], seed);
        columns.source.appendUint64(source.firstRid + (sourceDrives ? row : items[at]));
        columns.target.appendUint64(target.firstRid + (sourceDrives ? items[at] : row));
        columns.main.appendFloat(main(s, t, grid));
        columns.secondary.appendFloat(secondary(s, t, grid));
        columns.lot.appendUint32(mix(seed, s.hash + t.hash) >>> 1);
        file.endRow();
      }
    });
  }
  file.close();
  return file.rowCount;
});

export async function weighCandidates(context: RunContext, progression: Progression): Promise<Weighed> {
  const { executor, signal, cacheBytes } = context;
  const { weight, secondaryWeight, scheme, seed, tileSize } = progression;
  context.report("weighing", 0);
  const survey = (parts: readonly Part[]) => {
    const inputs = parts.map((part) => ({ part, cacheBytes }));
    return runAll(executor, surveyPart, inputs, { signal, affinityOf });
  };
  const source = await survey(context.source);
  const grid = gridFor(source, context.criteria.isSelfLink ? source : await survey(context.target), tileSize);
  const weighting = { weight, secondaryWeight, scheme };
  const jobs = context.jobs.map((job) => ({ ...job, weighting, grid, seed, output: context.scratchPath() }));
  let done = 0;
  const onDone = () => context.report("weighing", ++done / jobs.length);
  const counts = await runAll(executor, weighParts, jobs, { signal, affinityOf, onDone });
  return {
    files: jobs.filter((_, at) => counts[at] > 0).map((job) => job.output),
    candidates: counts.reduce((sum, count) => sum + count, 0),
  };
}
