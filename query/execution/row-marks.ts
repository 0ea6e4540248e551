import { randomUUID } from "node:crypto";
import { LRUCache } from "lru-cache";
import { doublesOf, type GeometryFile, type Session, type Snapshot, type Sql } from "../../storage/index.ts";
import type { GeometrySource, Listing } from "../translator/index.ts";

interface FileMask {
  /** A byte a row, which is 1 for those that take part. */
  mask: Uint8Array;
  /** Each row's id in the second column. */
  nodes?: Float64Array;
}

export interface FileMarks {
  /** Workers keep what they derive from the marks under this. */
  id: string;
  /** Those that take part, in ascending order. */
  rows: Uint32Array;
  /** Their ids in the second column. */
  nodes?: Float64Array;
}

export interface RowMarks {
  listing: Listing;
  /** By path, for each file that was met. */
  files: Map<string, FileMarks>;
  /** No row that takes part was listed a second time, with a member or without. */
  isEachListedOnce: boolean;
  /** The query's rows that passed, if there are members and the rows are few. */
  listed?: number[][];
  bytes: number;
}

const [TAKEN, REJECTED, REPEATED] = [1, 2, 4];
const MOST_LISTED = 20_000;
const BYTES_A_LISTED_ROW = 64;
/** A generous guess at the size of a listing. */
const BYTES_A_LISTING = 64 * 1024;

const known = new LRUCache<string, RowMarks>({ maxSize: 128 * 2 ** 20, sizeCalculation: ({ bytes }) => bytes });

export async function lastingMarks(
  session: Session,
  snapshot: Snapshot,
  { key, listing, withNodes }: Extract<GeometrySource, { kind: "marked" }>,
): Promise<RowMarks> {
  const marks =
    known.get(`${withNodes} ${key}`) ??
    withoutNodes(known.get(`true ${key}`)) ??
    (await markRows(session, snapshot, await listing(), withNodes));
  known.set(`${withNodes} ${key}`, marks);
  return marks;
}

/** Where a class is joined with itself, often only one side needs its nodes. The rows are the same. */
function withoutNodes(marks: RowMarks | undefined): RowMarks | undefined {
  if (!marks) return undefined;
  return { ...marks, files: new Map([...marks.files].map(([path, { rows }]) => [path, { id: randomUUID(), rows }])) };
}

export async function markRows(
  session: Session,
  snapshot: Snapshot,
  listing: Listing,
  withNodes = false,
): Promise<RowMarks> {
  const { query, members } = listing;
  const bitmaps: Uint8Array[] = [];
  for (const ids of members) bitmaps.push(await bitmapOf(session, ids, snapshot.nextId));
  const marker = new Marker(snapshot.geometryFiles(), withNodes);
  let listed: number[][] | undefined = members.length > 0 ? [] : undefined;
  for await (const chunk of session.chunks(query)) {
    const columns = Array.from({ length: chunk.columnCount }, (_, at) => doublesOf(chunk, at));
    const verdicts = new Uint8Array(columns[0].length).fill(TAKEN);
    for (const [at, bitmap] of bitmaps.entries()) rejectOutsiders(verdicts, columns[at + 1], bitmap);
    marker.add(columns, verdicts);
    listed &&= withTakenRows(listed, columns, verdicts);
  }
  const repeats = [TAKEN | REPEATED, TAKEN | REJECTED | REPEATED];
  const isEachListedOnce = [...marker.byPath.values()].every(({ mask }) =>
    repeats.every((repeat) => !mask.includes(repeat)),
  );
  const files = new Map([...marker.byPath].map(([path, file]) => [path, settled(file)]));
  const bytes = [...files.values()].reduce(
    (sum, { rows, nodes }) => sum + rows.byteLength + (nodes?.byteLength ?? 0),
    BYTES_A_LISTING + (listed?.length ?? 0) * BYTES_A_LISTED_ROW,
  );
  return { listing, files, isEachListedOnce, listed, bytes };
}

function settled({ mask, nodes }: FileMask): FileMarks {
  const rows = new Uint32Array(keepTaken(mask));
  const taken = nodes && new Float64Array(rows.length);
  for (let row = 0, at = 0; at < rows.length; row++) {
    if (mask[row] === 0) continue;
    if (taken) taken[at] = nodes[row];
    rows[at++] = row;
  }
  return { id: randomUUID(), rows, nodes: taken };
}

/** Notes each row's verdict in the mask of the file that holds it. */
class Marker {
  readonly byPath = new Map<string, FileMask>();
  readonly #files: readonly GeometryFile[];
  readonly #keepsNodes: boolean;

  constructor(files: readonly GeometryFile[], keepsNodes: boolean) {
    this.#files = files;
    this.#keepsNodes = keepsNodes;
  }

  add([rids, nodeIds]: Float64Array[], verdicts: Uint8Array): void {
    for (let row = 0; row < rids.length; ) {
      const file = fileOfRow(this.#files, rids[row]);
      const { mask, nodes } = this.#marksOf(file);
      const [first] = file.rids;
      do {
        const at = (rids[row] - first) | 0;
        if (nodes) nodes[at] = nodeIds[row];
        mask[at] |= verdicts[row] | (mask[at] === 0 ? 0 : REPEATED);
        row++;
      } while (row < rids.length && rids[row] >= first && rids[row] < first + mask.length);
    }
  }

  #marksOf({ path, rows }: GeometryFile): FileMask {
    const marks = this.byPath.get(path) ?? {
      mask: new Uint8Array(rows),
      nodes: this.#keepsNodes ? new Float64Array(rows) : undefined,
    };
    this.byPath.set(path, marks);
    return marks;
  }
}

/** Undefined once they are too many to list. */
function withTakenRows(listed: number[][], columns: Float64Array[], verdicts: Uint8Array): number[][] | undefined {
  for (let row = 0; row < verdicts.length; row++) {
    if (verdicts[row] === TAKEN) listed.push(columns.map((column) => column[row]));
  }
  return listed.length > MOST_LISTED ? undefined : listed;
}

async function bitmapOf(session: Session, ids: Sql, idCount: number): Promise<Uint8Array> {
  const bitmap = new Uint8Array(Math.ceil(idCount / 8));
  for await (const chunk of session.chunks(ids)) {
    const listed = doublesOf(chunk, 0);
    for (let row = 0; row < listed.length; row++) bitmap[(listed[row] / 8) >>> 0] |= 1 << (listed[row] & 7);
  }
  return bitmap;
}

function rejectOutsiders(verdicts: Uint8Array, ids: Float64Array, bitmap: Uint8Array): void {
  for (let row = 0; row < ids.length; row++) {
    if ((bitmap[(ids[row] / 8) >>> 0] & (1 << (ids[row] & 7))) === 0) verdicts[row] = REJECTED;
  }
}

function keepTaken(marks: Uint8Array): number {
  let count = 0;
  for (let row = 0; row < marks.length; row++) {
    marks[row] &= TAKEN;
    count += marks[row];
  }
  return count;
}

/** The files are in the order of their row ids. */
function fileOfRow(files: readonly GeometryFile[], rid: number): GeometryFile {
  let [low, high] = [0, files.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (files[middle].rids[0] <= rid) low = middle;
    else high = middle - 1;
  }
  return files[low];
}
