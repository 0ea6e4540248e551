// Parquet readers take most damage for data. So a process checks a file against its checksum before it first reads it,
// and again whenever the file has changed on disk.
import { createReadStream, existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { LRUCache } from "lru-cache";
import { messageOf } from "../rdf/index.ts";
import { checksumOf } from "./durable-files.ts";
import {
  filesOf,
  LINK_RECORD_DESCRIPTOR,
  LINK_RECORDS,
  SEGMENT_DESCRIPTOR,
  SEGMENTS,
  type Segment,
  type StoredFile,
} from "./format.ts";
import { damagedFile, readSealedJson } from "./sealed-json.ts";

const READ_BYTES = 1 << 20;

/** By folder, its files by name. */
const described = new LRUCache<string, Map<string, StoredFile>>({ max: 4096 });
/** By path, how the file looked when it was found sound. */
const verified = new LRUCache<string, string>({ max: 200_000 });

/** Throws an error that names a file which is damaged or missing. Temporary files are passed over. */
export async function verifyFiles(paths: Iterable<string>, { again = false } = {}): Promise<void> {
  for (const path of paths) {
    const expected = describedFilesIn(dirname(path))?.get(basename(path));
    if (!expected) continue;
    const status = statSync(path, { throwIfNoEntry: false });
    const look = `${status?.ino} ${status?.size} ${status?.mtimeMs}`;
    if (!again && verified.get(path) === look) continue;
    const fault = await faultOf(path, expected);
    if (fault) throw damagedFile(path, fault);
    verified.set(path, look);
  }
}

export async function faultOf(path: string, expected: StoredFile): Promise<string | undefined> {
  try {
    const highWaterMark = Math.min(READ_BYTES, expected.bytes + 1);
    const { bytes, crc32 } = await checksumOf(createReadStream(path, { highWaterMark }));
    if (bytes !== expected.bytes) return `it has ${bytes} bytes instead of ${expected.bytes}`;
    return crc32 === expected.crc32 ? undefined : "its checksum is wrong";
  } catch (error) {
    return messageOf(error);
  }
}

/** Undefined for a folder that is none of the store's, or is still being filled. */
export function describedFilesIn(folder: string): Map<string, StoredFile> | undefined {
  const kind = basename(dirname(folder));
  if (kind !== SEGMENTS && kind !== LINK_RECORDS) return undefined;
  const known = described.get(folder);
  const descriptor = join(folder, kind === SEGMENTS ? SEGMENT_DESCRIPTOR : LINK_RECORD_DESCRIPTOR);
  if (known || !existsSync(descriptor)) return known;
  const files =
    kind === SEGMENTS
      ? filesOf(readSealedJson<Segment>(descriptor))
      : (readSealedJson<{ files?: StoredFile[] }>(descriptor).files ?? []);
  const byName = new Map(files.map((file) => [basename(file.path), file]));
  described.set(folder, byName);
  return byName;
}
