import { doublesOf, type GeometryFile, type Session, type Snapshot, type Sql } from "../../storage/index.ts";

export interface RowMarks {
  /** For each file with any, a byte a row that is 1 for those that take part. */
  files: Map<GeometryFile, { mask: Uint8Array; count: number }>;
  /** Whether a row that takes part was also listed with an id that is no member. */
  hasRejectedRows: boolean;
}

const [TAKEN, REJECTED] = [1, 2];

/** Marks the row ids in a query's first column, where each further column holds an id that its query of members lists. */
export async function markRows(
  session: Session,
  snapshot: Snapshot,
  query: Sql,
  members: readonly Sql[] = [],
): Promise<RowMarks> {
  const bitmaps: Uint8Array[] = [];
  for (const listed of members) bitmaps.push(await bitmapOf(session, listed, snapshot.nextId));
  const files = snapshot.geometryFiles();
  const masks = new Map<GeometryFile, Uint8Array>();
  let mask: Uint8Array = new Uint8Array(0);
  let firstRid = 0;
  for await (const chunk of session.chunks(query)) {
    const rids = doublesOf(chunk, 0);
    const verdicts = new Uint8Array(rids.length).fill(TAKEN);
    for (const [at, bitmap] of bitmaps.entries()) rejectOutsiders(verdicts, doublesOf(chunk, at + 1), bitmap);
    for (let row = 0; row < rids.length; row++) {
      if (rids[row] < firstRid || rids[row] >= firstRid + mask.length) {
        const file = fileOfRow(files, rids[row]);
        mask = masks.get(file) ?? new Uint8Array(file.rows);
        masks.set(file, mask);
        firstRid = file.rids[0];
      }
      mask[(rids[row] - firstRid) | 0] |= verdicts[row];
    }
  }
  const hasRejectedRows = [...masks.values()].some((marks) => marks.includes(TAKEN | REJECTED));
  return {
    files: new Map([...masks].map(([file, marks]) => [file, { mask: marks, count: keepTaken(marks) }])),
    hasRejectedRows,
  };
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
