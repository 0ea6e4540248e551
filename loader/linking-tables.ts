import { rm } from "node:fs/promises";
import { join } from "node:path";
import {
  type GeometryFile,
  type LinkFile,
  overlap,
  readParquet,
  type Segment,
  type Snapshot,
  segmentPath,
  sql,
  type TripleFile,
  withTaskSession,
  writeTable,
} from "../storage/index.ts";
import { defineTask } from "../workers/index.ts";

export interface LinkJob {
  folder: string;
  path: string;
  edges: string[];
  geometries: string[];
}

/**
 * The joins that bring the linking tables up to date with a new segment: its triples with all geometries, and older
 * triples with its geometries. Any property that points at a node with a geometry literal links, declared or not.
 */
export function linkJobs(before: Snapshot, segment: Segment, partitions: readonly TripleFile[][]): LinkJob[] {
  const allGeometries = [...before.geometryFiles(), ...segment.geometries];
  const joins: [readonly TripleFile[], readonly GeometryFile[]][] = [
    ...partitions.map((files): [TripleFile[], GeometryFile[]] => [files, allGeometries]),
    ...segment.geometries.map((file): [TripleFile[], GeometryFile[]] => [before.tripleFiles(), [file]]),
  ];
  const meet = (edge: TripleFile, geometry: GeometryFile) => edge.objects && overlap(edge.objects, geometry.subjects);
  return joins
    .map(([edges, geometries], at) => ({
      folder: before.folder,
      path: segmentPath(segment.name, `${at}-links.parquet`),
      edges: edges.filter((edge) => geometries.some((file) => meet(edge, file))).map((file) => before.pathOf(file)),
      geometries: geometries
        .filter((file) => edges.some((edge) => meet(edge, file)))
        .map((file) => before.pathOf(file)),
    }))
    .filter((job) => job.edges.length > 0);
}

interface PairSummary {
  link: number;
  serialisation: number;
  rows: number;
  firstSubject: number;
  lastSubject: number;
  firstRid: number;
  lastRid: number;
}

export const writeLinks = defineTask<LinkJob, LinkFile[]>("loader.write-links", ({ folder, path, edges, geometries }) =>
  withTaskSession(async (session) => {
    const file = await writeTable(
      session,
      folder,
      path,
      sql`
        SELECT edge.rid, edge.s, edge.p, edge.g, edge.o,
          geometry.rid AS geometry_rid, geometry.p AS geometry_p, geometry.g AS geometry_g
        FROM ${readParquet(geometries)} geometry JOIN ${readParquet(edges)} edge ON geometry.s = edge.o
        ORDER BY geometry.p, edge.rid`,
    );
    if (file.rows === 0) {
      await rm(join(folder, path));
      return [];
    }
    const pairs = await session.rows<PairSummary>(sql`
      SELECT p AS link, geometry_p AS serialisation, count(*) AS "rows", min(s) AS "firstSubject",
        max(s) AS "lastSubject", min(geometry_rid) AS "firstRid", max(geometry_rid) AS "lastRid"
      FROM ${readParquet([join(folder, path)])} GROUP BY ALL`);
    const span = (first: keyof PairSummary, last: keyof PairSummary) =>
      pairs.reduce<[number, number]>(
        ([least, most], pair) => [Math.min(least, pair[first]), Math.max(most, pair[last])],
        [Number.POSITIVE_INFINITY, 0],
      );
    const counts = pairs.map(({ link, serialisation, rows }) => ({ link, serialisation, rows }));
    return [
      {
        ...file,
        subjects: span("firstSubject", "lastSubject"),
        geometryRids: span("firstRid", "lastRid"),
        pairs: counts,
      },
    ];
  }),
);
