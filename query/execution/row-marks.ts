import { LRUCache } from "lru-cache";
import { doublesOf, type GeometryFile, type Session, type Snapshot, type Sql } from "../../storage/index.ts";
import { statementKey } from "../translator/index.ts";

export interface RowMarks {
  /** By path, for each file that was met: a byte a row that is 1 for those that take part. */
  files: Map<
    string,
    { mask: Uint8Array; count: number /** With members, each row's id in the second column. */; nodes?: Float64Array }
  >;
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
  const files = snapshot.geometryFiles();
  const masks = new Map<string, Uint8Array>();
  let listed: number[][] | undefined = members.length > 0 ? [] : undefined;
  const nodesByFile = new Map<string, Float64Array>();
  let nodes: Float64Array | undefined;
  let mask: Uint8Array = new Uint8Array(0);
  let firstRid = 0;
  for await (const chunk of session.chunks(query)) {
    const columns = Array.from({ length: listed ? chunk.columnCount : bitmaps.length + 1 }, (_, at) =>
      doublesOf(chunk, at),
    );
    const [rids] = columns;
    const verdicts = new Uint8Array(rids.length).fill(TAKEN);
    for (const [at, bitmap] of bitmaps.entries()) rejectOutsiders(verdicts, columns[at + 1], bitmap);
    for (let row = 0; row < rids.length; row++) {
      if (rids[row] < firstRid || rids[row] >= firstRid + mask.length) {
        const file = fileOfRow(files, rids[row]);
        mask = masks.get(file.path) ?? new Uint8Array(file.rows);
        masks.set(file.path, mask);
        nodes = members.length > 0 ? (nodesByFile.get(file.path) ?? new Float64Array(file.rows)) : undefined;
        if (nodes) nodesByFile.set(file.path, nodes);
        firstRid = file.rids[0];
      }
      const at = (rids[row] - firstRid) | 0;
      if (nodes) nodes[at] = columns[1][row];
      mask[at] |= verdicts[row] | (mask[at] === 0 ? 0 : REPEATED);
      if (listed && verdicts[row] === TAKEN && listed.push(columns.map((column) => column[row])) > MOST_LISTED)
        listed = undefined;
    }
  }
  const repeats = [TAKEN | REPEATED, TAKEN | REJECTED | REPEATED];
  const isEachListedOnce = [...masks.values()].every((marks) => repeats.every((repeat) => !marks.includes(repeat)));
  const marked = [...masks].map(
    ([path, marks]) =>
      [path, { mask: marks, count: keepTaken(marks), nodes: listed ? undefined : nodesByFile.get(path) }] as const,
  );
  return { files: new Map(marked), isEachListedOnce, listed };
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
