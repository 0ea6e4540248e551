import { viewOf } from "../geometry/index.ts";
import { Kind } from "../rdf/index.ts";
import { DEFAULT_GRAPH, hashWords, MAX_FREQUENCIES, type ObjectStatistics } from "../storage/index.ts";
import type { Table } from "./partition-order.ts";
import { hasTime, type QuadRows, TIME_HEADER } from "./quad-rows.ts";

/** Frequencies help to choose a join order only in tables of some size, and only short values are worth keeping. */
const MIN_ROWS_FOR_FREQUENCIES = 64;
const MAX_VALUE_BYTES = 64;

export function describeTable(rows: QuadRows, table: Table): ObjectStatistics {
  const { kind, stored, subjects } = table;
  let named = 0;
  let exact = true;
  let type: string | undefined = rows.shapes[rows.shape[stored[0]]].type;
  for (let start = 0, end = 0; start < stored.length; start = end) {
    const number = rows.shape[stored[start]];
    while (end < stored.length && rows.shape[stored[end]] === number) end++;
    const shape = rows.shapes[number];
    if (shape.graph !== DEFAULT_GRAPH) named += end - start;
    if (shape.type !== type) type = undefined;
    exact &&= shape.exact;
  }
  const values = kind === Kind.geometry ? { values: stored.length } : countValues(rows, table);
  return { kind, rows: stored.length, named, subjects, type: type || undefined, exact, ...values };
}

/** Counts exactly while the values are few, and otherwise estimates by the share of a bitmap that their hashes fill. */
function countValues(rows: QuadRows, table: Table): Pick<ObjectStatistics, "values" | "frequencies"> {
  const hashes = hashesOf(rows, table);
  const few = hashes.length >= MIN_ROWS_FOR_FREQUENCIES ? fewValues(hashes) : undefined;
  const lexicalForm = (row: number) =>
    rows.payload.subarray(rows.offsets[row] + headerOf(table), rows.offsets[row + 1]);
  if (!few || few.some(({ first }) => lexicalForm(table.stored[first]).length > MAX_VALUE_BYTES)) {
    return { values: estimateDistinct(hashes) };
  }
  const valueOfRow = (row: number) =>
    table.kind === Kind.iri ? rows.value[row] : Buffer.from(lexicalForm(row)).toString();
  return { values: few.length, frequencies: few.map(({ first, count }) => [valueOfRow(table.stored[first]), count]) };
}

function headerOf({ kind }: Table): number {
  return hasTime(kind) ? TIME_HEADER : 0;
}

function hashesOf({ value, offsets, payload }: QuadRows, { kind, stored }: Table): Int32Array {
  const hashes = new Int32Array(stored.length);
  const view = viewOf(payload);
  for (let at = 0; at < stored.length; at++) {
    const row = stored[at];
    const hash = Math.imul(
      kind === Kind.iri ? value[row] : hashWords(view, offsets[row], offsets[row + 1]),
      0x9e3779b1,
    );
    hashes[at] = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) ^ (hash >>> 13);
  }
  return hashes;
}

/** Where each distinct hash first stands, and how often, unless there are too many. */
function fewValues(hashes: Int32Array): { first: number; count: number }[] | undefined {
  const mask = MAX_FREQUENCIES * 4 - 1;
  const [firsts, counts] = [new Int32Array(mask + 1), new Int32Array(mask + 1)];
  const taken: number[] = [];
  for (let at = 0; at < hashes.length; at++) {
    let slot = hashes[at] & mask;
    while (counts[slot] > 0 && hashes[firsts[slot]] !== hashes[at]) slot = (slot + 1) & mask;
    if (counts[slot]++ > 0) continue;
    firsts[slot] = at;
    if (taken.push(slot) > MAX_FREQUENCIES) return undefined;
  }
  return taken.map((slot) => ({ first: firsts[slot], count: counts[slot] }));
}

function estimateDistinct(hashes: Int32Array): number {
  const bitmap = new Uint8Array(2 ** Math.ceil(Math.log2(hashes.length + 1)));
  let filled = 0;
  for (let at = 0; at < hashes.length; at++) {
    filled += 1 - bitmap[hashes[at] & (bitmap.length - 1)];
    bitmap[hashes[at] & (bitmap.length - 1)] = 1;
  }
  return Math.min(hashes.length, Math.round(-bitmap.length * Math.log(1 - filled / bitmap.length)));
}
