// The stages that run on the workers: computing functions, and spatial joins.
import { writeFileSync } from "node:fs";
import type { SpatialTest } from "../../geometry/index.ts";
import {
  doublesOf,
  type GeometryFile,
  readParquet,
  type Session,
  type Snapshot,
  type Sql,
  sql,
  uniteRanges,
  writeScratchTable,
} from "../../storage/index.ts";
import { type Executor, runAll } from "../../workers/index.ts";
import type { Computation, Geometries, GeometrySource, KeySummary, Pairs, StageResult } from "../translator/index.ts";
import { compute } from "./compute-task.ts";
import { type GeometryPart, prepareBatch } from "./geometry-parts.ts";
import { planJoinJobs } from "./join-jobs.ts";
import { joinParts } from "./join-task.ts";
import type { ProgramSlice, StoredPartition } from "./program-inputs.ts";
import type { StageLog } from "./stage-log.ts";

export interface StageSetting {
  snapshot: Snapshot;
  session: Session;
  executor: Executor;
  /** How many bytes of geometries each worker may keep open. */
  cacheBytes: number;
  signal: AbortSignal;
  log: StageLog;
  scratchPath(): string;
}

export interface PartedGeometries extends Geometries {
  parts: GeometryPart[];
}

const FEWEST_SLICE_ROWS = 32;
const MOST_SLICE_ROWS = 50_000;

export class WorkerStages {
  protected readonly setting: StageSetting;

  constructor(setting: StageSetting) {
    this.setting = setting;
  }

  compute(title: string, computation: Computation): Promise<StageResult> {
    const { executor, signal, log } = this.setting;
    return log.record(title, computation.inputs, async () => {
      const slices = (await this.#slices(computation)).map((slice) => ({
        ...slice,
        aggregates: computation.aggregates ?? false,
      }));
      const counts = await runAll(executor, compute, slices, { signal });
      const table = readParquet(slices.map((slice) => slice.output));
      return { table, rows: counts.reduce((sum, count) => sum + count, 0), tasks: slices.length };
    });
  }

  async geometries(title: string, source: GeometrySource): Promise<PartedGeometries> {
    const query = source.kind === "rows" ? source.query : source.kind === "computed" ? source.inputs : undefined;
    const { parts, rows } = await this.setting.log.record(title, query, async () => {
      const all = await this.#partsOf(source);
      const parts = all.filter((part) => part.count > 0);
      return {
        parts,
        rows: parts.reduce((sum, part) => sum + part.count, 0),
        tasks: source.kind === "computed" ? all.length : 0,
      };
    });
    return { parts, count: rows, boxes: parts.flatMap(({ box }) => (box ? [box] : [])) };
  }

  spatialJoin(title: string, left: Geometries, right: Geometries, test: SpatialTest): Promise<Pairs> {
    const { executor, signal, log, cacheBytes, scratchPath } = this.setting;
    const [leftParts, rightParts] = [left, right].map((side) => (side as PartedGeometries).parts);
    return log.record(title, undefined, async () => {
      const planned = planJoinJobs(leftParts, rightParts, test, executor.concurrency);
      const jobs = planned.map((job) => ({ ...job, test, cacheBytes, output: scratchPath() }));
      const affinityOf = ({ part }: (typeof jobs)[number]) =>
        part.kind === "stored" ? `${part.table} ${part.share?.index}` : part.path;
      const outcomes = await runAll(executor, joinParts, jobs, { signal, affinityOf });
      const summary = (keys: KeySummary[], most: number): KeySummary => ({
        ranges: uniteRanges(keys.flatMap(({ ranges }) => ranges)),
        distinct: Math.min(
          most,
          keys.reduce((sum, { distinct }) => sum + distinct, 0),
        ),
      });
      const partPairs = jobs.reduce((sum, job) => sum + job.others.length / (job.part.share?.of ?? 1), 0);
      return {
        table: readParquet(jobs.filter((_, at) => outcomes[at].pairs > 0).map((job) => job.output)),
        rows: outcomes.reduce((sum, outcome) => sum + outcome.pairs, 0),
        left: summary(
          outcomes.map((outcome) => outcome.left),
          left.count,
        ),
        right: summary(
          outcomes.map((outcome) => outcome.right),
          right.count,
        ),
        tasks: jobs.length,
        notes: [
          `Probes R-trees in ${Math.round(partPairs)} of ${leftParts.length * rightParts.length} pairs of partitions`,
        ],
      };
    });
  }

  async #partsOf(source: GeometrySource): Promise<GeometryPart[]> {
    const { snapshot, executor, signal } = this.setting;
    if (source.kind === "rows") return this.#partsOfRows(source.query);
    if (source.kind === "index") {
      return snapshot.geometryFiles().map((file) => {
        const runs = file.runs.filter((_, at) => source.predicates.includes(file.predicates[at]));
        const count = runs.reduce((sum, [first, last]) => sum + last - first + 1, 0);
        return { ...this.#storedPart(file), count, rows: count < file.rows ? runs : undefined };
      });
    }
    const slices = await this.#slices(source);
    const extents = await runAll(executor, prepareBatch, slices, { signal });
    return extents.map((extent, at) => ({ ...extent, kind: "batch", path: slices[at].output }));
  }

  async #partsOfRows(query: Sql): Promise<GeometryPart[]> {
    const { snapshot, session, scratchPath } = this.setting;
    const marked = new Map<GeometryFile, { mask: Uint8Array; count: number }>();
    const files = snapshot.geometryFiles();
    let current = { mask: new Uint8Array(0) as Uint8Array, count: 0 };
    let firstRid = 0;
    for await (const chunk of session.chunks(query)) {
      for (const rid of doublesOf(chunk, 0)) {
        if (rid < firstRid || rid >= firstRid + current.mask.length) {
          const file = fileOfRow(files, rid);
          current = marked.get(file) ?? { mask: new Uint8Array(file.rows), count: 0 };
          marked.set(file, current);
          [firstRid] = file.rids;
        }
        current.count += 1 - current.mask[rid - firstRid];
        current.mask[rid - firstRid] = 1;
      }
    }
    return [...marked].map(([file, { mask, count }]) => {
      const rows = count < file.rows ? scratchPath() : undefined;
      if (rows) writeFileSync(rows, mask);
      return { ...this.#storedPart(file), count, rows };
    });
  }

  #partition(file: GeometryFile): StoredPartition {
    const { snapshot } = this.setting;
    return { table: snapshot.pathOf(file), index: snapshot.pathOf(file.index), firstRid: file.rids[0] };
  }

  #storedPart(file: GeometryFile) {
    return { kind: "stored" as const, ...this.#partition(file), box: file.box, hasEmpty: file.hasEmpty };
  }

  /** Writes a computation's inputs, and shares them out. An aggregate's are shared by key, so no group is split. */
  async #slices({ program, inputs, inputCount, aggregates }: Computation): Promise<ProgramSlice[]> {
    const { snapshot, session, executor, cacheBytes, scratchPath } = this.setting;
    const common = { program, inputCount, cacheBytes };
    if (!inputs) return [{ ...common, partitions: [], output: scratchPath() }];
    const path = scratchPath();
    const rows = await writeScratchTable(session, path, inputs);
    const even = Math.min(MOST_SLICE_ROWS, Math.max(FEWEST_SLICE_ROWS, rows / executor.concurrency / 2));
    const [{ end }] = aggregates
      ? await session.rows<{ end: number }>(sql`SELECT coalesce(max(key), 0) + 1 AS "end" FROM ${readParquet([path])}`)
      : [{ end: Math.max(rows, 1) }];
    const step = Math.ceil(end / Math.max(1, Math.ceil(rows / even)));
    const partitions = snapshot.geometryFiles().map((file) => this.#partition(file));
    return Array.from({ length: Math.ceil(end / step) }, (_, at) => ({
      ...common,
      inputs: { path, by: aggregates ? "key" : "row", first: at * step, end: (at + 1) * step },
      partitions,
      output: scratchPath(),
    }));
  }
}

/** The files are in the order of their row ids. */
function fileOfRow(files: readonly GeometryFile[], rid: number): GeometryFile {
  let [low, high] = [0, files.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (files[middle].rids[0] <= rid) low = middle;
    else high = middle - 1;
  }
  return files[low];
}
