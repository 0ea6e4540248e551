import { LRUCache } from "lru-cache";
import type { Session } from "./database.ts";
import type { DictionaryFile, IdRange, Segment } from "./format.ts";
import { uniteRanges } from "./id-ranges.ts";
import { readParquet, scanFiles } from "./scans.ts";
import type { Snapshot } from "./snapshot.ts";
import { list, type Sql, sql } from "./sql.ts";

/** A blank node's dictionary text starts with this, which no absolute IRI can. */
export const BLANK_PREFIX = "_:";

/** FNV-1a over UTF-8, finished with a mix so that similar IRIs spread. Part of the format. */
export function hashNode(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let hash = 0x811c9dc5;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (hash ^ (hash >>> 13)) >>> 0;
}

export function dictionaryFiles(snapshot: Snapshot): DictionaryFile[] {
  return snapshot.segments.flatMap((segment) => segment.dictionary);
}

/** The (id, text) rows, at least those in the ranges. */
export function dictionaryRows(snapshot: Snapshot, ranges?: readonly IdRange[]): Sql {
  const focus = ranges && ({ column: "id", ranges } as const);
  const rows = scanFiles(snapshot.folder, dictionaryFiles(snapshot), { columns: sql`id, text`, focus });
  return rows ?? sql`SELECT NULL::BIGINT AS id, NULL::VARCHAR AS text WHERE FALSE`;
}

const ABSENT = -1;
const REMEMBERED_NODES = 50_000;

// Remembered for each segment, as segments never change: a commit leaves what is known of the others true.
const remembered = new WeakMap<Segment, LRUCache<string, number>>();

function memoryOf(segment: Segment): LRUCache<string, number> {
  const memory = remembered.get(segment) ?? new LRUCache({ maxSize: REMEMBERED_NODES, sizeCalculation: () => 1 });
  remembered.set(segment, memory);
  return memory;
}

/** The ids of those IRIs and blank nodes that the store knows. */
export async function findNodes(
  session: Session,
  snapshot: Snapshot,
  texts: Iterable<string>,
): Promise<Map<string, number>> {
  const segments = snapshot.segments.filter((segment) => segment.lookup.length > 0);
  const ids = new Map<string, number>();
  const wanted: string[] = [];
  const unasked = new Set<Segment>();
  for (const text of new Set(texts)) {
    const known = segments.map((segment) => memoryOf(segment).get(text));
    const id = snapshot.predicateId(text) ?? known.find((entry) => entry !== undefined && entry !== ABSENT);
    if (id !== undefined) ids.set(text, id);
    else if (known.includes(undefined)) wanted.push(text);
    if (id === undefined)
      for (const segment of segments.filter((_, at) => known[at] === undefined)) unasked.add(segment);
  }
  if (wanted.length === 0) return ids;
  const found = await searchSegments(session, snapshot.withSegments([...unasked]), wanted);
  for (const text of wanted) {
    const id = found.get(text) ?? ABSENT;
    if (id !== ABSENT) ids.set(text, id);
    for (const segment of unasked) memoryOf(segment).set(text, holds(segment, id) ? id : ABSENT);
  }
  return ids;
}

function holds(segment: Segment, id: number): boolean {
  return segment.dictionary.some(({ ids }) => ids[0] <= id && id <= ids[1]);
}

async function searchSegments(session: Session, snapshot: Snapshot, texts: string[]): Promise<Map<string, number>> {
  const hashes = texts.map((text) => hashNode(Buffer.from(text)));
  const paths = snapshot.segments
    .flatMap((segment) => segment.lookup)
    .filter((file) => hashes.some((hash) => file.hashes[0] <= hash && hash <= file.hashes[1]))
    .map((file) => snapshot.pathOf(file));
  if (paths.length === 0) return new Map();
  const candidates = await session.rows<{ id: number }>(
    sql`SELECT id FROM ${readParquet(paths)} WHERE hash IN (${list(hashes)})`,
  );
  if (candidates.length === 0) return new Map();
  const ids = candidates.map(({ id }) => id);
  const rows = dictionaryRows(snapshot, uniteRanges(ids.map((id) => [id, id])));
  const nodes = await session.rows<{ id: number; text: string }>(sql`FROM (${rows}) WHERE id IN (${list(ids)})`);
  return new Map(nodes.map(({ id, text }) => [text, id]));
}
