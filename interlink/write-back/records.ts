// A triple does not say which run wrote it, so each run leaves a record of its links beside the store's segments.
// The linkset names its record, and so the commit that publishes the one also puts the other in force.
import { randomBytes } from "node:crypto";
import { copyFile, link, mkdir, readdir, readFile, rm } from "node:fs/promises";
import { basename, join, relative } from "node:path";
import {
  dictionaryFiles,
  dictionaryRows,
  errorCode,
  readParquet,
  type Snapshot,
  type Sql,
  sealFile,
  sql,
  subquery,
  syncFolder,
  writeDurably,
} from "../../storage/index.ts";
import { type LinkTable, namedPairs } from "../link-table.ts";

const RECORDS = "linksets";
const DESCRIPTOR = "record.json";
const RECORD_NAME = /^[0-9a-f]{24}$/;

export interface LinkRecord extends LinkTable {
  name: string;
  /** The dictionary files that its ids come from. While the store has them all, the ids are still the store's. */
  origins: string[];
}

/** Ids change when segments are merged. Hard links to the dictionary keep them readable, and cost nothing until then. */
export async function saveRecord({ folder: store }: Snapshot, table: LinkTable): Promise<LinkRecord> {
  const name = randomBytes(12).toString("hex");
  const folder = join(store, RECORDS, name);
  await mkdir(folder, { recursive: true });
  const dictionaries = [...new Set([...table.subjects, ...table.objects])];
  const nameOf = (path: string) =>
    path === table.pairs ? "pairs.parquet" : `names-${dictionaries.indexOf(path)}.parquet`;
  for (const path of [table.pairs, ...dictionaries]) {
    const kept = join(folder, nameOf(path));
    const copy = () => copyFile(path, kept).then(() => sealFile(folder, nameOf(path)));
    await link(path, kept).catch(copy);
    if (!relative(store, path).startsWith("segments")) await sealFile(folder, nameOf(path));
  }
  const record: LinkRecord = {
    name,
    pairs: nameOf(table.pairs),
    subjects: table.subjects.map(nameOf),
    objects: table.objects.map(nameOf),
    origins: dictionaries.map((path) => relative(store, path)),
  };
  await writeDurably(join(folder, DESCRIPTOR), JSON.stringify(record));
  for (const changed of [folder, join(store, RECORDS), store]) await syncFolder(changed);
  return placedIn(folder, record);
}

function placedIn(folder: string, record: LinkRecord): LinkRecord {
  const place = (file: string) => join(folder, basename(file));
  return {
    ...record,
    pairs: place(record.pairs),
    subjects: record.subjects.map(place),
    objects: record.objects.map(place),
  };
}

/** Undefined if the store has no such record, as when the linkset was exported from another. */
export async function readRecord(snapshot: Snapshot, name: string): Promise<LinkRecord | undefined> {
  if (!RECORD_NAME.test(name)) return undefined;
  const folder = join(snapshot.folder, RECORDS, name);
  try {
    return placedIn(folder, JSON.parse(await readFile(join(folder, DESCRIPTOR), "utf8")));
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    throw error;
  }
}

export async function removeRecords(storeFolder: string, isObsolete: (name: string) => boolean): Promise<void> {
  const names = await readdir(join(storeFolder, RECORDS)).catch(() => []);
  for (const name of names.filter((one) => RECORD_NAME.test(one) && isObsolete(one))) {
    await rm(join(storeFolder, RECORDS, name), { recursive: true, force: true });
  }
}

/** A record's (s, o, bits) by the ids that the snapshot has for their features. */
export function recordedPairs(snapshot: Snapshot, record: LinkRecord): Sql {
  const current = new Set(dictionaryFiles(snapshot).map((file) => relative(snapshot.folder, snapshot.pathOf(file))));
  if (record.origins.every((path) => current.has(path))) return readParquet([record.pairs]);
  const dictionary = subquery(dictionaryRows(snapshot));
  return subquery(sql`
    SELECT subject AS s, id AS o, bits FROM ${dictionary} JOIN (
      SELECT id AS subject, o, bits FROM ${dictionary} JOIN ${namedPairs(record)} ON text = s
    ) ON text = o`);
}
