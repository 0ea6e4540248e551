import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { SpatialIndex } from "../geometry/index.ts";
import { messageOf } from "../rdf/index.ts";
import type { Session } from "./database.ts";
import {
  bytesIn,
  filesOf,
  type GeometryFile,
  LINK_RECORD_DESCRIPTOR,
  LINK_RECORDS,
  type StoredFile,
} from "./format.ts";
import { readParquet } from "./scans.ts";
import { damagedFile } from "./sealed-json.ts";
import type { Snapshot } from "./snapshot.ts";
import { sql, subquery } from "./sql.ts";
import { withTaskSession } from "./task-database.ts";
import { tripleRows } from "./triple-rows.ts";
import { describedFilesIn, faultOf } from "./verified-files.ts";

export interface CheckReport {
  files: number;
  bytes: number;
  /** None for a sound store. */
  problems: string[];
}

/** Verifies every file's checksum, and then that the indexes and linking tables agree with the triples. */
export async function checkSnapshot(snapshot: Snapshot, signal?: AbortSignal): Promise<CheckReport> {
  const files = snapshot.segments.flatMap(filesOf);
  const problems = await checkLinkRecords(snapshot.folder);
  for (const file of files) {
    signal?.throwIfAborted();
    problems.push(...(await checkBytes(snapshot.pathOf(file), file)));
  }
  if (problems.length === 0) {
    for (const file of snapshot.geometryFiles()) problems.push(...(await checkIndex(snapshot, file)));
    problems.push(...(await withTaskSession((session) => checkLinks(session, snapshot))));
  }
  return { files: files.length, bytes: bytesIn(files), problems };
}

async function checkBytes(path: string, file: StoredFile): Promise<string[]> {
  const fault = await faultOf(path, file);
  return fault ? [damagedFile(path, fault).message] : [];
}

async function checkLinkRecords(store: string): Promise<string[]> {
  const problems: string[] = [];
  for (const name of await readdir(join(store, LINK_RECORDS)).catch(() => [])) {
    const folder = join(store, LINK_RECORDS, name);
    const found: string[] = [];
    try {
      for (const [file, expected] of describedFilesIn(folder) ?? []) {
        found.push(...(await checkBytes(join(folder, file), expected)));
      }
    } catch (error) {
      found.push(messageOf(error));
    }
    // A writer may be removing the record of an earlier run.
    if (existsSync(join(folder, LINK_RECORD_DESCRIPTOR))) problems.push(...found);
  }
  return problems;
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
