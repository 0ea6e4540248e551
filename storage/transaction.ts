import { randomBytes } from "node:crypto";
import { mkdirSync } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { join, posix } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, PeriplusError } from "../rdf/index.ts";
import { type Claim, heldClaims, stakeClaim } from "./claims.ts";
import { removeDrafts } from "./drafts.ts";
import { errorCode, syncFolder, writeDurably } from "./durable-files.ts";
import { SEGMENT_DESCRIPTOR, SEGMENTS, type Segment } from "./format.ts";
import { sealedJson } from "./sealed-json.ts";
import type { Snapshot } from "./snapshot.ts";
import { SCRATCH, type StoreFolder, WRITERS } from "./store-folder.ts";

const LOCK_PATIENCE_MS = 10_000;

/** The writer's draft of the next snapshot. Readers see none of it until all of it is published. */
export class Transaction {
  snapshot: Snapshot;
  readonly signal: AbortSignal | undefined;

  constructor(snapshot: Snapshot, signal?: AbortSignal) {
    this.snapshot = snapshot;
    this.signal = signal;
  }

  /** A new folder for temporary files, removed when the transaction ends. */
  scratchFolder(): string {
    const folder = join(this.snapshot.folder, SCRATCH, randomBytes(6).toString("hex"));
    mkdirSync(folder, { recursive: true });
    return folder;
  }

  /** An empty segment with a folder of its own, to be filled and then given to `addSegment`. */
  async startSegment(): Promise<Segment> {
    const { folder, version, nextId, nextRid } = this.snapshot;
    const name = `${version + 1}-${randomBytes(6).toString("hex")}`;
    await mkdir(join(folder, SEGMENTS, name), { recursive: true });
    const tables = { dictionary: [], lookup: [], triples: [], geometries: [], links: [], deletions: [] };
    return { name, nextId, nextRid, blankNodes: 0, ...tables, predicates: [] };
  }

  async addSegment(segment: Segment): Promise<void> {
    const folder = join(this.snapshot.folder, SEGMENTS, segment.name);
    removeDrafts(folder);
    await writeDurably(join(folder, SEGMENT_DESCRIPTOR), sealedJson(segment));
    await syncFolder(folder);
    this.snapshot = this.snapshot.withSegments([...this.snapshot.segments, segment]);
  }
}

/** Where a file of a segment lies, relative to the store's folder. */
export function segmentPath(segmentName: string, fileName: string): string {
  return posix.join(SEGMENTS, segmentName, fileName);
}

/** Runs `work` as the store's only writer, and commits what it did unless it throws. */
export async function transact<T>(
  folder: StoreFolder,
  work: (transaction: Transaction) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const lock = await lockForWriting(folder, signal).catch((error) => {
    throw explainedIfFull(explainedIfReadOnly(error, folder.path), folder.path);
  });
  try {
    const before = folder.latest();
    if (before.version === 0) await folder.beginFirstWrite();
    const transaction = new Transaction(before, signal);
    await mkdir(join(folder.path, SCRATCH), { recursive: true });
    const result = await work(transaction);
    signal?.throwIfAborted();
    if (transaction.snapshot !== before) {
      await syncFolder(join(folder.path, SEGMENTS));
      if (!lock.renew()) throw lostLock(folder.path);
      await folder.publish(transaction.snapshot);
    }
    return result;
  } catch (error) {
    throw lock.renew() ? explainedIfFull(error, folder.path) : lostLock(folder.path, error);
  } finally {
    // Without the lock, the unpublished files may be another writer's.
    if (lock.renew()) await tidyUp(folder);
    lock.release();
  }
}

function lostLock(path: string, cause?: unknown): PeriplusError {
  const message = `This process was silent for so long that another took over writing to ${path}; nothing was changed`;
  return new PeriplusError("locked", message, { cause });
}

function explainedIfReadOnly(error: unknown, path: string): unknown {
  if (!["EROFS", "EACCES", "EPERM"].includes(errorCode(error) ?? "")) return error;
  return new PeriplusError("forbidden", `The store's folder ${path} is not writable for this user`, { cause: error });
}

/** Node, DuckDB and the workers each report a full disk in their own way. */
function explainedIfFull(error: unknown, path: string): unknown {
  const isOurs = error instanceof PeriplusError && error.code !== "store" && error.code !== "input";
  if (isOurs || !/\b(ENOSPC|EDQUOT)\b|No space left on device|Disk quota exceeded/.test(messageOf(error))) return error;
  return new PeriplusError("store", `The disk is full, and ${path} is as it was: ${messageOf(error)}`, {
    cause: error,
  });
}

async function tidyUp(folder: StoreFolder): Promise<void> {
  try {
    await rm(join(folder.path, SCRATCH), { recursive: true, force: true, maxRetries: 3 });
    await folder.collectGarbage();
  } catch {
    // The outcome of the write is settled and must be reported as it is. The next writer tidies up again.
  }
}

/** Each would-be writer stakes a claim, and withdraws if it sees another. So two never both go ahead. */
async function lockForWriting(folder: StoreFolder, signal?: AbortSignal): Promise<Claim> {
  const writers = join(folder.path, WRITERS);
  const deadline = Date.now() + LOCK_PATIENCE_MS;
  for (;;) {
    signal?.throwIfAborted();
    const claim = stakeClaim(writers, "writer");
    const rival = heldClaims(writers).find(({ name }) => name !== claim.name);
    if (!rival) return claim;
    claim.release();
    if (Date.now() > deadline) {
      throw new PeriplusError("locked", `Process ${rival.pid} is writing to ${folder.path}: try again when it is done`);
    }
    await sleep(10 + Math.random() * 50);
  }
}
