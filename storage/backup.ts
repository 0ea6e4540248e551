// Copying a live store's folder is unsafe, since a writer removes old files meanwhile. A pinned snapshot keeps its own.
import { constants, existsSync, readdirSync } from "node:fs";
import { copyFile, mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { PeriplusError } from "../rdf/index.ts";
import { errorCode, sealFile, syncFolder, writeDurably } from "./durable-files.ts";
import {
  bytesIn,
  filesOf,
  LINK_RECORD_DESCRIPTOR,
  LINK_RECORDS,
  SEGMENT_DESCRIPTOR,
  SEGMENTS,
  type StoredFile,
} from "./format.ts";
import { isInside } from "./inside-folder.ts";
import { damagedFile } from "./sealed-json.ts";
import type { Snapshot } from "./snapshot.ts";
import { StoreFolder, UNFINISHED_BACKUP } from "./store-folder.ts";
import { transact } from "./transaction.ts";
import { describedFilesIn } from "./verified-files.ts";

export interface BackupReport {
  /** Of the store, as `info` tells it. */
  version: number;
  triples: number;
  files: number;
  bytes: number;
}

/** Makes `path` a store with the newest snapshot. Until that is complete, it refuses to open. */
export async function backUp(source: StoreFolder, path: string, signal?: AbortSignal): Promise<BackupReport> {
  const target = new StoreFolder(path, { takesBackup: true });
  if (isInside(target.path, source.path)) {
    throw new PeriplusError("usage", `A backup cannot lie within its store, as ${target.path} would`);
  }
  target.create();
  const marker = join(target.path, UNFINISHED_BACKUP);
  const report = await transact(
    target,
    async (transaction) => {
      if (transaction.snapshot.version > 0) {
        throw new PeriplusError("usage", `${target.path} holds a store already: choose a new folder for the backup`);
      }
      await writeDurably(marker, "");
      const { snapshot, release } = await pinWithRecords(source, target.path, signal);
      try {
        const files = await copySegments(snapshot, target.path, signal);
        transaction.snapshot = transaction.snapshot.withSegments(snapshot.segments, snapshot.arrangement);
        return { version: snapshot.version, triples: snapshot.tripleCount, files: files.length, bytes: bytesIn(files) };
      } finally {
        release();
      }
    },
    signal,
  );
  await rm(marker, { force: true });
  return report;
}

/** No pin holds the records of link runs, so they are copied first, and anew if a later run has replaced one. */
async function pinWithRecords(source: StoreFolder, target: string, signal?: AbortSignal) {
  const records = join(source.path, LINK_RECORDS);
  const isWhole = (name: string) => existsSync(join(records, name, LINK_RECORD_DESCRIPTOR));
  for (;;) {
    signal?.throwIfAborted();
    await rm(join(target, LINK_RECORDS), { recursive: true, force: true });
    const pinned = source.pin();
    const names = existsSync(records) ? readdirSync(records).filter(isWhole) : [];
    try {
      if (source.latest().version === pinned.snapshot.version) {
        for (const name of names)
          await copyFolder(join(records, name), join(target, LINK_RECORDS, name), LINK_RECORD_DESCRIPTOR);
        if (names.length > 0) await syncFolder(join(target, LINK_RECORDS));
        return pinned;
      }
    } catch (error) {
      if (names.every(isWhole)) {
        pinned.release();
        throw error;
      }
    }
    pinned.release();
  }
}

async function copySegments(snapshot: Snapshot, target: string, signal?: AbortSignal): Promise<StoredFile[]> {
  for (const { name } of snapshot.segments) {
    await copyFolder(join(snapshot.folder, SEGMENTS, name), join(target, SEGMENTS, name), SEGMENT_DESCRIPTOR, signal);
  }
  return snapshot.segments.flatMap(filesOf);
}

/** Verifies each copy, so that neither old damage nor new goes into a backup unseen. */
async function copyFolder(from: string, to: string, descriptor: string, signal?: AbortSignal): Promise<void> {
  const copy = async (name: string) => {
    await copyFile(join(from, name), join(to, name), constants.COPYFILE_FICLONE).catch((error) => {
      throw errorCode(error) === "ENOENT" ? damagedFile(join(from, name), error.message) : error;
    });
    return sealFile(to, name);
  };
  await mkdir(to, { recursive: true });
  for (const [name, { bytes, crc32 }] of describedFilesIn(from) ?? []) {
    signal?.throwIfAborted();
    const copied = await copy(name);
    if (copied.bytes !== bytes || copied.crc32 !== crc32) throw damagedFile(join(from, name), "its checksum is wrong");
  }
  await copy(descriptor);
  await syncFolder(to);
}
