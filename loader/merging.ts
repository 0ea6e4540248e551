// Merging is loading again: the newest segments' live quads are written out, and come back as one segment.
import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import {
  bytesOf,
  filesOf,
  liveTriples,
  nquadsLines,
  readParquet,
  rowsIn,
  type Segment,
  type Session,
  type Sql,
  sql,
  type Transaction,
} from "../storage/index.ts";
import { withCoordinatorSession } from "./coordinator-database.ts";
import { deleteRows } from "./deletion.ts";
import { loadSources, settingsForSize } from "./load.ts";
import type { LoadSettings } from "./load-settings.ts";
import { rdfSource } from "./rdf-source.ts";

/** A merge waits for this many segments, and makes one about this many times as large. */
const FAN_IN = 4;
/** A merge of small segments takes as long as two updates, however few they are. */
const FAN_IN_OF_SMALL = 8;
/** A load waits for far more, so that appending a batch of data nearly always touches only new files. */
export const FAN_IN_OF_LOADS = 64;
/** Segments up to this size all count as the same: merging them takes no longer than writing one. */
const SMALL_ROWS = 4096;
/** Larger merges take minutes, and are left to `periplus compact`. */
const MAX_AUTOMATIC_ROWS = 2_000_000;
/** Roughly how much larger N-Quads are than the store's files. */
const TEXT_EXPANSION = 8;

function sizeOf(segment: Segment): number {
  return rowsIn([...segment.triples, ...segment.geometries, ...segment.deletions]);
}

function tierOf(segment: Segment): number {
  return Math.max(0, Math.ceil(Math.log(sizeOf(segment) / SMALL_ROWS) / Math.log(FAN_IN)));
}

/** The first of the newest segments that are due to be merged, if any are. */
function mergePoint(segments: readonly Segment[], fanIn = FAN_IN): number | undefined {
  let point: number | undefined;
  let [rows, topTier, inTopTier] = [0, 0, 0];
  for (let at = segments.length - 1; at >= 0; at--) {
    rows += sizeOf(segments[at]);
    if (rows > MAX_AUTOMATIC_ROWS) break;
    const tier = tierOf(segments[at]);
    if (tier > topTier) [topTier, inTopTier] = [tier, 0];
    // Smaller segments caught between larger ones count too, or they would stay for ever.
    if (++inTopTier >= Math.max(fanIn, topTier === 0 ? FAN_IN_OF_SMALL : 0)) point = at;
  }
  return point;
}

export async function mergeWhereDue(transaction: Transaction, settings: LoadSettings, fanIn = FAN_IN): Promise<void> {
  const point = mergePoint(transaction.snapshot.segments, fanIn);
  if (point !== undefined) await mergeFrom(transaction, point, settings);
}

/** Replaces the segments from `point` on, with their nodes numbered and clustered anew. */
export async function mergeFrom(transaction: Transaction, point: number, given: LoadSettings): Promise<void> {
  const whole = transaction.snapshot;
  const kept = whole.withSegments(whole.segments.slice(0, point));
  const merged = whole.withSegments(whole.segments.slice(point));
  const storedBytes = merged.segments.flatMap(filesOf).reduce((sum, file) => sum + file.bytes, 0);
  const { executor, memory, partitionBytes, minTableRows, onProgress } = given;
  const settings = { executor, memory, partitionBytes, minTableRows, onProgress };
  const scratch = transaction.scratchFolder();
  const path = join(scratch, "merged.nq");
  const deletions = merged.deletionFiles().map((file) => whole.pathOf(file));
  transaction.snapshot = kept;
  await withCoordinatorSession(
    settingsForSize(settings, storedBytes * TEXT_EXPANSION),
    scratch,
    transaction.signal,
    async (session) => {
      await writeLines(session, nquadsLines(whole, liveTriples(merged)), path);
      if (deletions.length === 0) return;
      await deleteRows(transaction, session, sql`FROM ${readParquet(deletions)} WHERE rid < ${kept.nextRid}`);
    },
  );
  const source = await rdfSource({ path, label: "merged segments", format: "nq", sharesBlankNodes: true });
  await loadSources(transaction, [source], settings);
}

/** Writes a query's one text column to a file, end to end. */
export function writeLines(session: Session, query: Sql, path: string): Promise<void> {
  return pipeline(async function* () {
    for await (const chunk of session.chunks(query)) yield bytesOf(chunk, 0).bytes;
  }, createWriteStream(path));
}
