import { Kind } from "../rdf/index.ts";
import { DEFAULT_GRAPH, doublesOf, readParquet, sql, within, withTaskSession } from "../storage/index.ts";
import { defineTask } from "../workers/index.ts";
import type { ChunkFiles } from "./chunk.ts";
import { KEYS_PER_CHUNK } from "./node-gathering.ts";
import type { Numbering } from "./numbering.ts";
import { type QuadRows, QuadRowsBuilder } from "./quad-rows.ts";
import { orderByIds } from "./radix-sort.ts";
import { type RowSlice, readRows, writeRows } from "./row-files.ts";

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

interface Routing {
  chunk: ChunkFiles;
  chunkNumber: number;
  mappingPath: string;
  starts: number[];
}

export interface RoutedSlice {
  partition: number;
  slice: RowSlice;
}

/** Replaces a chunk's keys by ids, and splits its rows by the partition of their subject. */
export const routeChunk = defineTask<Routing, RoutedSlice[]>("loader.route", async (routing) => {
  const ids = await idsByKey(routing);
  const batches = split(readRows(routing.chunk.rows), ids, routing.starts);
  const slices = writeRows(
    `${routing.chunk.rows.path}.routed`,
    batches.map(([, rows]) => rows),
  );
  return slices.map((slice, at) => ({ partition: batches[at][0], slice }));
});

function idsByKey({ chunk, chunkNumber, mappingPath }: Routing): Promise<Float64Array> {
  const base = chunkNumber * KEYS_PER_CHUNK;
  const inChunk = within(sql`key`, [base + 1, base + chunk.nodeCount]);
  return withTaskSession(async (session) => {
    const ids = new Float64Array(chunk.nodeCount + 1).fill(DEFAULT_GRAPH);
    let key = 1;
    for await (const rows of session.chunks(
      sql`SELECT id::DOUBLE FROM ${readParquet([mappingPath])} WHERE ${inChunk}`,
    )) {
      ids.set(doublesOf(rows, 0), key);
      key += rows.rowCount;
    }
    if (key !== ids.length) throw new Error(`Not every node of ${chunk.nodes} has an id`);
    return ids;
  });
}

/** Each batch is sorted by subject already, so that the task that merges them reads memory in order. */
function split(rows: QuadRows, ids: Float64Array, starts: readonly number[]): [number, QuadRows][] {
  const { subject } = rows;
  for (let row = 0; row < subject.length; row++) subject[row] = ids[subject[row] | 0];
  const order = orderByIds(subject);
  const ends = starts.map((_, partition) =>
    firstAtLeast(order, subject, starts[partition + 1] ?? Number.POSITIVE_INFINITY),
  );
  return ends.flatMap((end, partition): [number, QuadRows][] => {
    const chosen = order.subarray(ends[partition - 1] ?? 0, end);
    const likelyBytes = Math.ceil((1.2 * rows.payload.length * chosen.length) / order.length);
    return chosen.length > 0 ? [[partition, gather(rows, chosen, likelyBytes, ids)]] : [];
  });
}

function firstAtLeast(order: Uint32Array, subjects: Float64Array, limit: number): number {
  let [low, high] = [0, order.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (subjects[order[middle]] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

function gather(rows: QuadRows, chosen: Uint32Array, payloadBytes: number, ids: Float64Array): QuadRows {
  const output = new QuadRowsBuilder(chosen.length, payloadBytes);
  const shapeNumbers = new Int32Array(rows.shapes.length).fill(-1);
  for (let at = 0; at < chosen.length; at++) {
    const row = chosen[at];
    const number = rows.shape[row];
    const shape = rows.shapes[number];
    if (shapeNumbers[number] < 0) {
      shapeNumbers[number] =
        output.shapes.push({ ...shape, predicate: ids[shape.predicate], graph: ids[shape.graph] }) - 1;
    }
    const isNode = shape.kind === Kind.iri;
    if (!isNode) output.payload.append(rows.payload, rows.offsets[row], rows.offsets[row + 1]);
    output.add(shapeNumbers[number], rows.subject[row], isNode ? ids[rows.value[row] | 0] : rows.value[row]);
  }
  return output.rows();
}
