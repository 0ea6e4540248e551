import { viewOf } from "../geometry/index.ts";
import { Kind } from "../rdf/index.ts";
import {
  copyBytes,
  DEFAULT_GRAPH,
  doublesOf,
  placeAmong,
  readParquet,
  sql,
  within,
  withTaskSession,
} from "../storage/index.ts";
import { defineTask } from "../workers/index.ts";
import { KEYS_PER_CHUNK } from "./node-gathering.ts";
import type { NumberedChunk, Numbering } from "./numbering.ts";
import { allocateRows, type QuadRows, releaseRows, type Shape } from "./quad-rows.ts";
import { orderByIds } from "./radix-sort.ts";
import { partOf, type RowSlice, readRows, writeRows } from "./row-files.ts";

/** The first subject id of each partition, chosen so that they weigh about the same. */
export function partitionStarts(weights: Numbering["weights"], partitionBytes: number): number[] {
  const starts = [0];
  let filled = 0;
  for (const { firstId, bytes } of weights) {
    if (filled >= partitionBytes && bytes > 0) {
      starts.push(firstId);
      filled = 0;
    }
    filled += bytes;
  }
  return starts;
}

export interface Routing extends NumberedChunk {
  starts: number[];
}

export interface RoutedSlice {
  partition: number;
  slice: RowSlice;
}

/** Replaces a chunk's keys by ids, and splits its rows by the partition of their subject. */
export const routeChunk = defineTask<Routing, RoutedSlice[]>("loader.route", async (routing) => {
  const ids = await idsByKey(routing);
  const rows = readRows([routing.chunk.rows]);
  const routed = allocateRows(rows.shape.length, rows.payload.length);
  const batches = split(rows, routed, ids, routing.starts);
  const slices = writeRows(
    `${routing.chunk.rows.path}.routed`,
    batches.map(([, batch]) => batch),
  );
  for (const used of [rows, routed]) releaseRows(used);
  return slices.map((slice, at) => ({ partition: batches[at][0], slice }));
});

function idsByKey({ chunk, chunkNumber, mappingPath }: Routing): Promise<Float64Array> {
  const base = chunkNumber * KEYS_PER_CHUNK;
  const inChunk = within(sql`key`, [base + 1, base + chunk.nodeCount]);
  return withTaskSession(async (session) => {
    const ids = new Float64Array(chunk.nodeCount + 1).fill(DEFAULT_GRAPH);
    let found = 0;
    const mapping = sql`SELECT (key - ${base})::DOUBLE, id::DOUBLE FROM ${readParquet([mappingPath])} WHERE ${inChunk}`;
    for await (const rows of session.chunks(mapping)) {
      setByKey(ids, doublesOf(rows, 0), doublesOf(rows, 1));
      found += rows.rowCount;
    }
    if (found !== chunk.nodeCount) throw new Error(`Not every node of ${chunk.nodes} has an id`);
    return ids;
  });
}

function setByKey(target: Float64Array, keys: Float64Array, values: Float64Array): void {
  for (let at = 0; at < keys.length; at++) target[keys[at] | 0] = values[at];
}

/**
 * Within a partition, rows of one shape are kept together and sorted by subject. Writing a table then reads each
 * slice from one end to the other, and little else.
 */
const SHAPE_GROUPS = 16;

function split(rows: QuadRows, routed: QuadRows, ids: Float64Array, starts: readonly number[]): [number, QuadRows][] {
  const buckets = bucketsOf(rows, partitionsOf(ids, starts));
  const [rowStarts, byteStarts] = [0, 1].map(() => new Int32Array(starts.length * SHAPE_GROUPS + 1));
  measureBuckets(rows.offsets, buckets, rowStarts, byteStarts);
  for (const sizes of [rowStarts, byteStarts]) for (let at = 1; at < sizes.length; at++) sizes[at] += sizes[at - 1];
  replaceKeys(rows, ids);
  routed.offsets[buckets.length] = rows.payload.length;
  const order = orderByIds(rowNumbers(buckets.length), rows.subject);
  scatter(rows, order, buckets, routed, rowStarts.slice(), byteStarts.slice());
  return starts.flatMap((_, partition): [number, QuadRows][] => {
    const [first, end] = [partition * SHAPE_GROUPS, (partition + 1) * SHAPE_GROUPS];
    if (rowStarts[first] === rowStarts[end]) return [];
    const part = partOf(routed, rowStarts[first], rowStarts[end], byteStarts[first], byteStarts[end]);
    return [[partition, withOwnShapes(part, rows.shapes, ids)]];
  });
}

function rowNumbers(count: number): Uint32Array {
  const numbers = new Uint32Array(count);
  for (let row = 0; row < count; row++) numbers[row] = row;
  return numbers;
}

function partitionsOf(ids: Float64Array, starts: readonly number[]): Uint32Array {
  const partitions = new Uint32Array(ids.length);
  for (let key = 0; key < ids.length; key++) partitions[key] = placeAmong(starts, ids[key]);
  return partitions;
}

function bucketsOf({ subject, shape }: QuadRows, partitionOfKey: Uint32Array): Uint32Array {
  const buckets = new Uint32Array(shape.length);
  for (let row = 0; row < shape.length; row++) {
    buckets[row] = partitionOfKey[subject[row] | 0] * SHAPE_GROUPS + (shape[row] % SHAPE_GROUPS);
  }
  return buckets;
}

/** Each bucket's size goes into the entry after its own. */
function measureBuckets(offsets: Uint32Array, buckets: Uint32Array, rows: Int32Array, bytes: Int32Array): void {
  for (let row = 0; row < buckets.length; row++) {
    rows[buckets[row] + 1]++;
    bytes[buckets[row] + 1] += offsets[row + 1] - offsets[row];
  }
}

function replaceKeys({ shapes, shape, subject, value }: QuadRows, ids: Float64Array): void {
  const holdsNodes = Uint8Array.from(shapes, ({ kind }) => Number(kind === Kind.iri));
  for (let row = 0; row < shape.length; row++) {
    subject[row] = ids[subject[row] | 0];
    if (holdsNodes[shape[row]] === 1) value[row] = ids[value[row] | 0];
  }
}

function scatter(
  from: QuadRows,
  order: Uint32Array,
  buckets: Uint32Array,
  to: QuadRows,
  nextRow: Int32Array,
  nextByte: Int32Array,
): void {
  const source = viewOf(from.payload);
  const target = viewOf(to.payload);
  for (let at = 0; at < order.length; at++) {
    const row = order[at];
    const place = nextRow[buckets[row]]++;
    const byte = nextByte[buckets[row]];
    to.shape[place] = from.shape[row];
    to.subject[place] = from.subject[row];
    to.value[place] = from.value[row];
    to.offsets[place] = byte;
    nextByte[buckets[row]] = byte + from.offsets[row + 1] - from.offsets[row];
    copyBytes(source, from.offsets[row], from.offsets[row + 1], target, byte);
  }
}

/** Gives a part just the shapes that it uses, with ids in place of keys. */
function withOwnShapes(part: QuadRows, shapes: readonly Shape[], ids: Float64Array): QuadRows {
  const used = renumberAsMet(part.shape, shapes.length).map((number) => shapes[number]);
  part.shapes = used.map((shape) => ({ ...shape, predicate: ids[shape.predicate], graph: ids[shape.graph] }));
  return part;
}

/** Tells which number each new one stands for. */
function renumberAsMet(column: Uint32Array, count: number): number[] {
  const met: number[] = [];
  const numbers = new Int32Array(count).fill(-1);
  for (let row = 0; row < column.length; row++) {
    const number = column[row];
    if (numbers[number] < 0) numbers[number] = met.push(number) - 1;
    column[row] = numbers[number];
  }
  return met;
}
