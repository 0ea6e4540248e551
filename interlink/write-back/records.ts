// A triple does not say which run wrote it, so each run leaves a record of its links beside the store's segments.
// The linkset names its record, and so the commit that publishes the one also puts the other in force.

import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { copyFile, link, mkdir, readdir, rename, rm } from "node:fs/promises";
import { basename, join, relative } from "node:path";
import type { SortedPairs } from "../../loader/index.ts";
import {
  dictionaryFiles,
  dictionaryRows,
  LINK_RECORD_DESCRIPTOR,
  LINK_RECORDS,
  readParquet,
  readSealedJson,
  type Snapshot,
  type Sql,
  type StoredFile,
  sealedJson,
  sealFile,
  sql,
  subquery,
  syncFolder,
  writeDurably,
} from "../../storage/index.ts";
import { type LinkTable, namedPairs } from "../link-table.ts";

const RECORD_NAME = /^[0-9a-f]{24}$/;

export interface LinkRecord extends LinkTable {
  name: string;
  /** The dictionary files that its ids come from. While the store has them all, the ids are still the store's. */
  origins: string[];
  files: StoredFile[];
}

/** A descriptor may name a single file of pairs without a list. */
type StoredRecord = Omit<LinkRecord, "pairs"> & { pairs: string | string[] };

/** Ids change when segments are merged. Hard links to the dictionary keep them readable, and cost nothing until then. */
export async function saveRecord(
  snapshot: Snapshot,
  table: LinkTable,
  sorted: readonly SortedPairs[],
): Promise<LinkRecord> {
  const store = snapshot.folder;
  const name = randomBytes(12).toString("hex");
  const folder = join(store, LINK_RECORDS, name);
  await mkdir(folder, { recursive: true });
  const dictionaries = [...new Set([...table.subjects, ...table.objects])];
  const nameOf = (path: string) =>
    table.pairs.includes(path)
      ? `${table.pairs.indexOf(path)}-pairs.parquet`
      : `names-${dictionaries.indexOf(path)}.parquet`;
  const seals = new Map<string, SortedPairs["seal"]>(sorted.map(({ path, seal }) => [path, seal]));
  for (const file of dictionaryFiles(snapshot)) seals.set(snapshot.pathOf(file), file);
  const files: StoredFile[] = [];
  for (const path of [...table.pairs, ...dictionaries]) {
    const kept = join(folder, nameOf(path));
    const known = await link(path, kept).then(
      () => seals.get(path),
      () => copyFile(path, kept),
    );
    files.push(
      known ? { path: nameOf(path), bytes: known.bytes, crc32: known.crc32 } : await sealFile(folder, nameOf(path)),
    );
  }
  const record: LinkRecord = {
    name,
    pairs: table.pairs.map(nameOf),
    subjects: table.subjects.map(nameOf),
    objects: table.objects.map(nameOf),
    origins: dictionaries.map((path) => relative(store, path)),
    files,
  };
  // `periplus check` reads every record that it finds, so none may be seen half written.
  const draft = join(folder, "draft.json");
  await writeDurably(draft, sealedJson(record));
  await rename(draft, join(folder, LINK_RECORD_DESCRIPTOR));
  for (const changed of [folder, join(store, LINK_RECORDS), store]) await syncFolder(changed);
  return placedIn(folder, record);
}

function placedIn(folder: string, record: StoredRecord): LinkRecord {
  const place = (file: string) => join(folder, basename(file));
  return {
    ...record,
    pairs: [record.pairs].flat().map(place),
    subjects: record.subjects.map(place),
    objects: record.objects.map(place),
  };
}

/** Undefined if the store has no such record, as when the linkset was exported from another. */
export function readRecord(snapshot: Snapshot, name: string): LinkRecord | undefined {
  const folder = join(snapshot.folder, LINK_RECORDS, name);
  const descriptor = join(folder, LINK_RECORD_DESCRIPTOR);
  return RECORD_NAME.test(name) && existsSync(descriptor) ? placedIn(folder, readSealedJson(descriptor)) : undefined;
}

export async function removeRecords(storeFolder: string, isObsolete: (name: string) => boolean): Promise<void> {
  const names = await readdir(join(storeFolder, LINK_RECORDS)).catch(() => []);
  for (const name of names.filter((one) => RECORD_NAME.test(one) && isObsolete(one))) {
    // The descriptor goes first, so that what a crash leaves is no record.
    await rm(join(storeFolder, LINK_RECORDS, name, LINK_RECORD_DESCRIPTOR), { force: true });
    await rm(join(storeFolder, LINK_RECORDS, name), { recursive: true, force: true });
  }
}

/** A record's (s, o, bits) by the ids that the snapshot has for their features. */
export function recordedPairs(snapshot: Snapshot, record: LinkRecord): Sql {
  const current = new Set(dictionaryFiles(snapshot).map((file) => relative(snapshot.folder, snapshot.pathOf(file))));
  if (record.origins.every((path) => current.has(path))) return readParquet(record.pairs);
  const dictionary = subquery(dictionaryRows(snapshot));
  return subquery(sql`
    SELECT subject AS s, id AS o, bits FROM ${dictionary} JOIN (
      SELECT id AS subject, o, bits FROM ${dictionary} JOIN ${namedPairs(record)} ON text = s
    ) ON text = o`);
}
