import { LRUCache } from "lru-cache";
import { doublesOf, type GeometryFile, type Session, type Snapshot, type Sql } from "../../storage/index.ts";
import { statementKey } from "../translator/index.ts";

interface FileMarks {
  /** A byte a row, which is 1 for those that take part. */
  mask: Uint8Array;
  count: number;
  /** With members, each row's id in the second column. */
  nodes?: Float64Array;
}

export interface RowMarks {
  /** By path, for each file that was met. */
  files: Map<string, FileMarks>;
  /** No row that takes part was listed a second time, with a member or without. */
  isEachListedOnce: boolean;
  /** The query's rows that passed, if there are members and the rows are few. */
  listed?: number[][];
}

const [TAKEN, REJECTED, REPEATED] = [1, 2, 4];
const MOST_LISTED = 20_000;
const BYTES_A_LISTED_ROW = 64;

/** Queries with members read only the store's files, which they name and which never change. */
const known = new LRUCache<string, RowMarks>({
  maxSize: 128 * 2 ** 20,
  sizeCalculation: ({ files, listed = [] }, key) =>
    [...files.values()].reduce(
      (sum, { mask, nodes }) => sum + mask.length + (nodes?.byteLength ?? 0),
      key.length + listed.length * BYTES_A_LISTED_ROW,
    ),
});

/** Marks the row ids in a query's first column, where each next column holds an id that its query of members lists. */
export async function markRows(
  session: Session,
  snapshot: Snapshot,
  query: Sql,
  members?: readonly Sql[],
): Promise<RowMarks> {
  if (!members) return mark(session, snapshot, query, []);
  const key = statementKey([query, ...members]);
  const marks = known.get(key) ?? (await mark(session, snapshot, query, members));
  known.set(key, marks);
  return marks;
}

async function mark(session: Session, snapshot: Snapshot, query: Sql, members: readonly Sql[]): Promise<RowMarks> {
  const bitmaps: Uint8Array[] = [];
  for (const listing of members) bitmaps.push(await bitmapOf(session, listing, snapshot.nextId));
  const marker = new Marker(snapshot.geometryFiles(), members.length > 0);
  let listed: number[][] | undefined = members.length > 0 ? [] : undefined;
  for await (const chunk of session.chunks(query)) {
    const width = listed ? chunk.columnCount : bitmaps.length + 1;
    const columns = Array.from({ length: width }, (_, at) => doublesOf(chunk, at));
    const verdicts = new Uint8Array(columns[0].length).fill(TAKEN);
    for (const [at, bitmap] of bitmaps.entries()) rejectOutsiders(verdicts, columns[at + 1], bitmap);
    marker.add(columns, verdicts);
    listed &&= withTakenRows(listed, columns, verdicts);
  }
  const files = [...marker.byPath.values()];
  const repeats = [TAKEN | REPEATED, TAKEN | REJECTED | REPEATED];
  const isEachListedOnce = files.every(({ mask }) => repeats.every((repeat) => !mask.includes(repeat)));
  for (const file of files) {
    file.count = keepTaken(file.mask);
    if (listed) file.nodes = undefined;
  }
  return { files: marker.byPath, isEachListedOnce, listed };
}

/** Notes each row's verdict in the mask of the file that holds it. */
class Marker {
  readonly byPath = new Map<string, FileMarks>();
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

  #marksOf({ path, rows }: GeometryFile): FileMarks {
    const marks = this.byPath.get(path) ?? {
      mask: new Uint8Array(rows),
      count: 0,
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
