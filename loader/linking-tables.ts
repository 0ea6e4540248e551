import { rm } from "node:fs/promises";
import { join } from "node:path";
import {
  type GeometryFile,
  type LinkFile,
  list,
  overlap,
  ROW_GROUP_ROWS,
  readParquet,
  type Segment,
  type Snapshot,
  type Sql,
  segmentPath,
  sql,
  subquery,
  type TripleFile,
  tripleRows,
  withTaskSession,
  writeTable,
  type Zone,
} from "../storage/index.ts";
import { defineTask } from "../workers/index.ts";

export interface LinkJob {
  folder: string;
  path: string;
  edges: TripleFile[];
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
      edges: edges.filter((edge) => geometries.some((file) => meet(edge, file))),
      geometries: geometries
        .filter((file) => edges.some((edge) => meet(edge, file)))
        .map((file) => before.pathOf(file)),
    }))
    .filter((job) => job.edges.length > 0);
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
        FROM ${readParquet(geometries)} geometry JOIN ${subquery(tripleRows(folder, edges))} edge ON geometry.s = edge.o
        ORDER BY geometry.p, edge.rid`,
    );
    if (file.rows === 0) {
      await rm(join(folder, path), { force: true });
      return [];
    }
    const table = readParquet([join(folder, path)]);
    const pairs = await session.rows<LinkFile["pairs"][number]>(sql`
      SELECT p AS link, geometry_p AS serialisation, count(*) AS "rows" FROM ${table} GROUP BY ALL`);
    const extent = (column: Sql) => sql`[min(${column}), max(${column})]::DOUBLE[] AS ${column}`;
    const zones = await session.rows<Zone>(sql`
      SELECT count(*) AS "rows", ${list([sql`s`, sql`o`, sql`geometry_rid`].map(extent))} FROM ${table}
      GROUP BY file_row_number // ${ROW_GROUP_ROWS} ORDER BY min(file_row_number)`);
    return [{ ...file, pairs, zones }];
  }),
);
