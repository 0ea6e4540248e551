// The sides of spatial joins whose geometries lie in the store.
import {
  type GeometryFile,
  type IdRange,
  intersectRanges,
  readParquet,
  ScratchParquet,
  type Snapshot,
} from "../../storage/index.ts";
import type { Geometries, GeometrySource, StageResult } from "../translator/index.ts";
import type { GeometryPart } from "./geometry-parts.ts";
import type { StoredPartition } from "./program-inputs.ts";
import type { RowMarks } from "./row-marks.ts";
import { marksForTasks } from "./task-marks.ts";

type ScratchPath = () => string;

export interface PartedGeometries extends Geometries {
  /** Writes what they need to the scratch files of the query that asks. */
  partsIn(scratchPath: ScratchPath): GeometryPart[];
}

export function partitionOf(snapshot: Snapshot, file: GeometryFile): StoredPartition {
  return { table: snapshot.pathOf(file), index: snapshot.pathOf(file.index), firstRid: file.rids[0] };
}

export function sideOfParts(all: readonly GeometryPart[], lastingBytes?: number): PartedGeometries {
  const parts = all.filter(({ count }) => count > 0);
  return {
    partsIn: () => parts,
    count: parts.reduce((sum, { count }) => sum + count, 0),
    boxes: parts.flatMap(({ box }) => (box ? [box] : [])),
    lastingBytes,
  };
}

function storedPart(snapshot: Snapshot, file: GeometryFile, count: number) {
  return { kind: "stored" as const, ...partitionOf(snapshot, file), box: file.box, hasEmpty: file.hasEmpty, count };
}

export function indexedSide(
  snapshot: Snapshot,
  { predicates, ranges }: Extract<GeometrySource, { kind: "index" }>,
): PartedGeometries {
  const parts = snapshot.geometryFiles().map((file) => {
    const own = file.runs.filter((_, at) => predicates.includes(file.predicates[at]));
    const wanted = ranges?.map(([first, last]): IdRange => [first - file.rids[0], last - file.rids[0]]);
    const runs = wanted ? intersectRanges(own, wanted) : own;
    const count = runs.reduce((sum, [first, last]) => sum + last - first + 1, 0);
    return { ...storedPart(snapshot, file, count), runs: count < file.rows ? runs : undefined };
  });
  return sideOfParts(parts, 0);
}

export function markedSide(snapshot: Snapshot, { files, bytes }: RowMarks): PartedGeometries {
  const met = snapshot.geometryFiles().flatMap((file) => {
    const marks = files.get(file.path);
    return marks?.rows.length ? [{ part: storedPart(snapshot, file, marks.rows.length), marks }] : [];
  });
  const written = new WeakMap<ScratchPath, GeometryPart[]>();
  return {
    ...sideOfParts(
      met.map(({ part }) => part),
      bytes,
    ),
    partsIn(scratchPath) {
      const parts =
        written.get(scratchPath) ??
        met.map(({ part, marks }) => ({ ...part, marks: marksForTasks(marks, scratchPath) }));
      written.set(scratchPath, parts);
      return parts;
    },
  };
}

export function listedAsTable(rows: readonly number[][], path: string): StageResult {
  const file = new ScratchParquet(path, Object.fromEntries(rows[0].map((_, at) => [`column_${at}`, "int64" as const])));
  const columns = Object.values(file.columns);
  for (const row of rows) {
    for (const [at, column] of columns.entries()) column.appendUint64(row[at]);
    file.endRow();
  }
  file.close();
  return { table: readParquet([path]), rows: rows.length };
}
