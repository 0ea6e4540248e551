// The stages that run on the workers: computing functions, and readying the sides of spatial joins.

import { writeFileSync } from "node:fs";
import {
  type GeometryFile,
  type IdRange,
  intersectRanges,
  lines,
  readParquet,
  ScratchParquet,
  type Session,
  type Snapshot,
  sql,
  writeScratchTable,
} from "../../storage/index.ts";
import { type Executor, runAll } from "../../workers/index.ts";
import type { Distribution } from "../options.ts";
import type { Thresholds } from "../thresholds.ts";
import type { Computation, Geometries, GeometrySource, StageResult } from "../translator/index.ts";
import { compute } from "./compute-task.ts";
import { type GeometryPart, prepareBatch } from "./geometry-parts.ts";
import type { ProgramSlice, StoredPartition } from "./program-inputs.ts";
import { markRows, type RowMarks } from "./row-marks.ts";
import type { StageLog } from "./stage-log.ts";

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

interface SharedOut {
  executor: Executor;
  slices: ProgramSlice[];
}

export interface PartedGeometries extends Geometries {
  parts: GeometryPart[];
}

/** Who runs the tasks of a stage that works on this many geometries. */
export function executorFor({ distribution, thresholds, executor, localPool }: StageSetting, count: number): Executor {
  const isLarge = distribution === "auto" && count >= thresholds.distributedGeometries;
  return isLarge || distribution === "always" ? executor : localPool;
}

function partitionOf(snapshot: Snapshot, file: GeometryFile): StoredPartition {
  return { table: snapshot.pathOf(file), index: snapshot.pathOf(file.index), firstRid: file.rids[0] };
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
    const query = source.kind === "computed" ? source.inputs : undefined;
    const { log, session, snapshot } = this.setting;
    const shown =
      source.kind === "rows" ? lines([...(source.members ?? []), source.query].map((one) => sql`${one};`)) : query;
    let marks: RowMarks | undefined;
    const marked = async ({ query, members, withNodes }: Extract<GeometrySource, { kind: "rows" }>) => {
      marks = await markRows(session, snapshot, query, members);
      return this.#partsOfRows(marks, withNodes);
    };
    const { parts, rows } = await log.record(title, shown, async () => {
      const all = await (source.kind === "rows" ? marked(source) : this.#partsOf(source));
      const parts = all.filter((part) => part.count > 0);
      return {
        parts,
        rows: parts.reduce((sum, part) => sum + part.count, 0),
        tasks: source.kind === "computed" ? all.length : 0,
      };
    });
    const listed = marks?.listed?.length ? this.#asTable(marks.listed) : undefined;
    return {
      parts,
      listed,
      isEachListedOnce: marks?.isEachListedOnce,
      count: rows,
      boxes: parts.flatMap(({ box }) => (box ? [box] : [])),
    };
  }

  async #partsOf(source: Exclude<GeometrySource, { kind: "rows" }>): Promise<GeometryPart[]> {
    const { snapshot, signal } = this.setting;
    if (source.kind === "index") {
      return snapshot.geometryFiles().map((file) => {
        const own = file.runs.filter((_, at) => source.predicates.includes(file.predicates[at]));
        const wanted = source.ranges?.map(([first, last]): IdRange => [first - file.rids[0], last - file.rids[0]]);
        const runs = wanted ? intersectRanges(own, wanted) : own;
        const count = runs.reduce((sum, [first, last]) => sum + last - first + 1, 0);
        return { ...this.#storedPart(file), count, rows: count < file.rows ? runs : undefined };
      });
    }
    const { executor, slices } = await this.#slices(source);
    const extents = await runAll(executor, prepareBatch, slices, { signal });
    return extents.map((extent, at) => ({ ...extent, kind: "batch", path: slices[at].output }));
  }

  #asTable(rows: readonly number[][]): StageResult {
    const path = this.setting.scratchPath();
    const file = new ScratchParquet(
      path,
      Object.fromEntries(rows[0].map((_, at) => [`column_${at}`, "int64" as const])),
    );
    const columns = Object.values(file.columns);
    for (const row of rows) {
      for (const [at, column] of columns.entries()) column.appendUint64(row[at]);
      file.endRow();
    }
    file.close();
    return { table: readParquet([path]), rows: rows.length };
  }

  #partsOfRows({ files, listed }: RowMarks, withNodes = false): GeometryPart[] {
    const { snapshot, scratchPath } = this.setting;
    return snapshot.geometryFiles().map((file) => {
      const { mask = new Uint8Array(0), count = 0, nodes: ids } = files.get(file.path) ?? {};
      const rows = count > 0 && count < file.rows ? scratchPath() : undefined;
      if (rows) writeFileSync(rows, mask);
      const nodes = withNodes && ids && count > 0 ? scratchPath() : undefined;
      if (nodes && ids) writeFileSync(nodes, ids);
      const inFile = withNodes ? listed?.filter(([rid]) => rid >= file.rids[0] && rid <= file.rids[1]) : undefined;
      const few = inFile?.map(([rid, node]): [number, number] => [rid - file.rids[0], node]);
      return { ...this.#storedPart(file), count, rows, nodes: nodes ?? few };
    });
  }

  #storedPart(file: GeometryFile) {
    return {
      kind: "stored" as const,
      ...partitionOf(this.setting.snapshot, file),
      box: file.box,
      hasEmpty: file.hasEmpty,
    };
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
