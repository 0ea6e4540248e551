// The stages that run on the workers: computing functions, and readying the sides of spatial joins.

import { lines, readParquet, type Session, type Snapshot, sql, writeScratchTable } from "../../storage/index.ts";
import { type Executor, runAll } from "../../workers/index.ts";
import type { Distribution } from "../options.ts";
import { LONGEST_CONSTANT } from "../size-limits.ts";
import type { Thresholds } from "../thresholds.ts";
import type { Computation, GeometrySource, StageResult } from "../translator/index.ts";
import { compute } from "./compute-task.ts";
import { constantPart, type GeometryPart, prepareBatch } from "./geometry-parts.ts";
import type { ProgramSlice, StoredPartition } from "./program-inputs.ts";
import { lastingMarks, markRows } from "./row-marks.ts";
import type { StageFacts, StageLog } from "./stage-log.ts";
import {
  indexedSide,
  listedAsTable,
  markedSide,
  type PartedGeometries,
  partitionOf,
  sideOfParts,
} from "./stored-sides.ts";

export interface StageSetting {
  snapshot: Snapshot;
  session: Session;
  /** The snapshot's folder, or one that holds it. */
  storeFolder: string;
  executor: Executor;
  /** This machine's workers, which take what is too small for a cluster. */
  localPool: Executor;
  distribution: Distribution;
  thresholds: Thresholds;
  /** How many bytes of geometries each worker may keep open. */
  cacheBytes: number;
  signal: AbortSignal;
  log: StageLog;
  scratchPath(): string;
}

interface OpenedSide extends Pick<StageFacts, "query" | "tasks"> {
  side: PartedGeometries;
}

interface SharedOut {
  executor: Executor;
  slices: ProgramSlice[];
}

/** Who runs the tasks of a stage that works on this many geometries. */
export function executorFor({ distribution, thresholds, executor, localPool }: StageSetting, count: number): Executor {
  const isLarge = distribution === "auto" && count >= thresholds.distributedGeometries;
  return isLarge || distribution === "always" ? executor : localPool;
}

export function partitionsOf(snapshot: Snapshot): StoredPartition[] {
  return snapshot.geometryFiles().map((file) => partitionOf(snapshot, file));
}

const FEWEST_SLICE_ROWS = 32;
const MOST_SLICE_ROWS = 50_000;

export class WorkerStages {
  protected readonly setting: StageSetting;

  constructor(setting: StageSetting) {
    this.setting = setting;
  }

  compute(title: string, computation: Computation): Promise<StageResult> {
    const { signal, log } = this.setting;
    return log.record(title, computation.inputs, async () => {
      const { executor, slices: given } = await this.#slices(computation);
      const slices = given.map((slice) => ({ ...slice, aggregates: computation.aggregates ?? false }));
      const counts = await runAll(executor, compute, slices, { signal });
      const table = readParquet(slices.map((slice) => slice.output));
      return { table, rows: counts.reduce((sum, count) => sum + count, 0), tasks: slices.length };
    });
  }

  async geometries(title: string, source: GeometrySource): Promise<PartedGeometries> {
    const { side } = await this.setting.log.record(title, undefined, async () => {
      const opened = await (source.kind === "computed" ? this.#computedSide(source) : this.#storedSide(source));
      return { ...opened, rows: opened.side.count };
    });
    return side;
  }

  async #storedSide(source: Exclude<GeometrySource, { kind: "computed" }>): Promise<OpenedSide> {
    const { session, snapshot, scratchPath } = this.setting;
    if (source.kind === "index") return { side: indexedSide(snapshot, source) };
    if (source.kind === "rows") {
      const marks = await markRows(session, snapshot, { query: source.query, members: [] });
      return { side: { ...markedSide(snapshot, marks), lastingBytes: undefined }, query: source.query };
    }
    const marks = await lastingMarks(session, snapshot, source);
    const { listing, listed: rows, isEachListedOnce } = marks;
    const listed = rows?.length ? () => listedAsTable(rows, scratchPath()) : undefined;
    const query = lines([...listing.members, listing.query].map((one) => sql`${one};`));
    return { side: { ...markedSide(snapshot, marks), isEachListedOnce, listed }, query };
  }

  async #computedSide(computation: Computation): Promise<OpenedSide> {
    const { program, inputs } = computation;
    if (!inputs && program.kind === "constant" && program.lex.length <= LONGEST_CONSTANT) {
      return { side: sideOfParts([constantPart(program)], 0) };
    }
    const { executor, slices } = await this.#slices(computation);
    const extents = await runAll(executor, prepareBatch, slices, { signal: this.setting.signal });
    const parts = extents.map((extent, at): GeometryPart => ({ ...extent, kind: "batch", path: slices[at].output }));
    return { side: sideOfParts(parts), query: inputs, tasks: parts.length };
  }

  /** Writes a computation's inputs, and shares them out. An aggregate's are shared by key, so no group is split. */
  async #slices({ program, inputs, inputCount, aggregates }: Computation): Promise<SharedOut> {
    const { snapshot, session, cacheBytes, scratchPath } = this.setting;
    const common = { program, inputCount, cacheBytes };
    if (!inputs)
      return { executor: executorFor(this.setting, 1), slices: [{ ...common, partitions: [], output: scratchPath() }] };
    const path = scratchPath();
    const rows = await writeScratchTable(session, path, inputs);
    const executor = executorFor(this.setting, rows);
    const even = Math.min(MOST_SLICE_ROWS, Math.max(FEWEST_SLICE_ROWS, rows / executor.concurrency / 2));
    const [{ end }] = aggregates
      ? await session.rows<{ end: number }>(sql`SELECT coalesce(max(key), 0) + 1 AS "end" FROM ${readParquet([path])}`)
      : [{ end: Math.max(rows, 1) }];
    const step = Math.ceil(end / Math.max(1, Math.ceil(rows / even)));
    const partitions = partitionsOf(snapshot);
    const slices = Array.from(
      { length: Math.ceil(end / step) },
      (_, at): ProgramSlice => ({
        ...common,
        inputs: { path, by: aggregates ? "key" : "row", first: at * step, end: (at + 1) * step },
        partitions,
        output: scratchPath(),
      }),
    );
    return { executor, slices };
  }
}
