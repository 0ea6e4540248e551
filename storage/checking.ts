import { createReadStream } from "node:fs";
import { readFile } from "node:fs/promises";
import { SpatialIndex } from "../geometry/index.ts";
import { messageOf } from "../rdf/index.ts";
import type { Session } from "./database.ts";
import { checksumOf } from "./durable-files.ts";
import { filesOf, type GeometryFile, type StoredFile } from "./format.ts";
import { readParquet } from "./scans.ts";
import type { Snapshot } from "./snapshot.ts";
import { sql, subquery } from "./sql.ts";
import { withTaskSession } from "./task-database.ts";
import { tripleRows } from "./triple-rows.ts";

export interface CheckReport {
  files: number;
  bytes: number;
  /** None for a sound store. */
  problems: string[];
}

/** Verifies every file's checksum, and then that the indexes and linking tables agree with the triples. */
export async function checkSnapshot(snapshot: Snapshot): Promise<CheckReport> {
  const files = snapshot.segments.flatMap(filesOf);
  const problems: string[] = [];
  for (const file of files) problems.push(...(await checkBytes(snapshot, file)));
  if (problems.length === 0) {
    for (const file of snapshot.geometryFiles()) problems.push(...(await checkIndex(snapshot, file)));
    problems.push(...(await withTaskSession((session) => checkLinks(session, snapshot))));
  }
  return { files: files.length, bytes: files.reduce((sum, file) => sum + file.bytes, 0), problems };
}

async function checkBytes(snapshot: Snapshot, file: StoredFile): Promise<string[]> {
  const path = snapshot.pathOf(file);
  try {
    const { bytes, crc32 } = await checksumOf(createReadStream(path));
    if (bytes !== file.bytes) return [`${path} has ${bytes} bytes instead of ${file.bytes}`];
    return crc32 === file.crc32 ? [] : [`${path} is damaged: its checksum is wrong`];
  } catch (error) {
    return [`${path} cannot be read: ${messageOf(error)}`];
  }
}

async function checkIndex(snapshot: Snapshot, file: GeometryFile): Promise<string[]> {
  const path = snapshot.pathOf(file.index);
  const { rowCount } = SpatialIndex.fromBytes(await readFile(path));
  return rowCount === file.rows ? [] : [`${path} indexes ${rowCount} geometries, but its table has ${file.rows}`];
}

async function checkLinks(session: Session, snapshot: Snapshot): Promise<string[]> {
  const rowsOf = (files: Parameters<typeof tripleRows>[1]) => subquery(tripleRows(snapshot.folder, files));
  const digest = sql`count(*) AS "rows", coalesce(sum(hash(rid, geometry_rid)), 0)::VARCHAR AS digest`;
  const edges = snapshot.tripleFiles().filter((file) => file.objects);
  const [expected] = await session.rows<{ rows: number; digest: string }>(sql`
    SELECT ${digest} FROM ${rowsOf(edges)}
    JOIN (SELECT s AS node, rid AS geometry_rid FROM ${rowsOf(snapshot.geometryFiles())}) ON o = node`);
  const paths = snapshot.linkFiles().map((file) => snapshot.pathOf(file));
  const [found = { rows: 0, digest: "0" }] =
    paths.length > 0 ? await session.rows<typeof expected>(sql`SELECT ${digest} FROM ${readParquet(paths)}`) : [];
  if (found.digest === expected.digest) return [];
  return [
    `The linking tables' ${found.rows} rows differ from the triples' ${expected.rows}: periplus compact rebuilds them`,
  ];
}
