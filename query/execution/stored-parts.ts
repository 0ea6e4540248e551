// Opens the chosen rows of a stored partition on a worker, and keeps what the next task would derive again.
import { LRUCache } from "lru-cache";
import { GeometrySet } from "../../geometry/index.ts";
import type { GeometryPartitions } from "../../storage/index.ts";
import type { GeometryPart, OpenPart, StoredPart } from "./geometry-parts.ts";
import type { FileMarks } from "./row-marks.ts";
import { sharedOut } from "./row-shares.ts";
import { receivedMarks } from "./task-marks.ts";

type Part = GeometryPart & StoredPart;
type Choice = Pick<OpenPart, "rows" | "few" | "nodeOf">;

/** A side's tree is kept with its mask, and counts as this many bytes for each row that takes part. */
const TREE_BYTES_A_ROW = 24;
/** One row in this many, or fewer, is worth listing, or copying out of a partition that will not stay open. */
const SPARSE = 32;
/** Of the partitions' memory, for each of the two caches here. */
const CACHE_SHARE = 0.125;
const LEAST_CACHE_BYTES = 32 * 2 ** 20;

let caches: ReturnType<typeof newCaches> | undefined;

function newCaches({ maxBytes }: GeometryPartitions) {
  const maxSize = Math.ceil(Math.max(LEAST_CACHE_BYTES, maxBytes * CACHE_SHARE));
  return {
    /** Setting a mask up takes longer than a small search in it. */
    choices: new LRUCache<string, Choice>({ maxSize }),
    /** The small side of a join meets every neighbouring partition, each of which would read it again. */
    extracts: new LRUCache<string, OpenPart>({ maxSize, dispose: ({ set }) => set.dispose() }),
  };
}

export async function openStoredPart(part: Part, partitions: GeometryPartitions): Promise<OpenPart> {
  caches ??= newCaches(partitions);
  const { choices, extracts } = caches;
  const key = JSON.stringify([part.table, part.runs, part.marks?.id, part.share]);
  const known = extracts.get(key);
  if (known) return known;
  const { set } = await partitions.get(part);
  // Shares go by the partition's rows, on which all workers agree.
  if (partitions.hasOverflowed && part.marks && !part.share && part.count * SPARSE < set.rowCount) {
    const marks = receivedMarks(part.marks);
    const extract = extractOf(GeometrySet.of(Array.from(marks.rows, (row) => set.geometry(row))), part.firstRid, marks);
    const size = extract.set.byteLength + part.count * TREE_BYTES_A_ROW;
    extracts.set(key, extract, { size });
    return extracts.has(key) ? extract : { ...extract, close: () => extract.set.dispose() };
  }
  const choice = choices.get(key) ?? choiceOf(part, set.rowCount);
  const maskBytes = choice.few ? set.rowCount : set.rowCount * (choice.nodeOf ? 9 : 1);
  choices.set(key, choice, { size: key.length + maskBytes + part.count * TREE_BYTES_A_ROW });
  return { set, ...choice, keyOf: (row) => part.firstRid + row, close: () => {} };
}

/** Apart from the code that names the whole partition, which its functions would otherwise keep alive. */
function extractOf(set: GeometrySet, firstRid: number, { rows, nodes }: FileMarks): OpenPart {
  return { set, keyOf: (row) => firstRid + rows[row], nodeOf: nodes && ((row) => nodes[row]), close: () => {} };
}

function choiceOf({ runs, marks: sent, share, count }: Part, rowCount: number): Choice {
  const marks = sent && receivedMarks(sent);
  const mask = count < rowCount ? new Uint8Array(rowCount) : undefined;
  for (const [first, last] of runs ?? []) mask?.fill(1, first, last + 1);
  if (mask && marks) for (let at = 0; at < count; at++) mask[marks.rows[at]] = 1;
  const rows = sharedOut(mask, rowCount, share);
  const few = rows && count * SPARSE < rowCount ? markedRows(rows) : undefined;
  return { rows, few, nodeOf: marks && nodeLookUp(marks, few ? undefined : rowCount) };
}

/** Without a number of rows, they are too sparse for an array. */
function nodeLookUp({ rows, nodes }: FileMarks, rowCount: number | undefined): OpenPart["nodeOf"] {
  if (!nodes) return undefined;
  if (rowCount === undefined) {
    const byRow = new Map(Array.from(rows, (row, at) => [row, nodes[at]]));
    return (row) => byRow.get(row);
  }
  const byRow = new Float64Array(rowCount);
  for (let at = 0; at < rows.length; at++) byRow[rows[at]] = nodes[at];
  return (row) => byRow[row];
}

function markedRows(mask: Uint8Array): number[] {
  const bytes = Buffer.from(mask.buffer, mask.byteOffset, mask.length);
  const rows: number[] = [];
  for (let row = bytes.indexOf(1); row >= 0; row = bytes.indexOf(1, row + 1)) rows.push(row);
  return rows;
}
