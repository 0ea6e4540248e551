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
  const batches = [...split(readRows(routing.chunk.rows), ids, routing.starts)];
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
function* split(rows: QuadRows, ids: Float64Array, starts: readonly number[]): Generator<[number, QuadRows]> {
  const { subject, offsets } = rows;
  for (let row = 0; row < subject.length; row++) subject[row] = ids[subject[row]];
  const order = orderByIds(subject);
  for (let partition = 0, start = 0, end = 0; start < order.length; partition++, start = end) {
    const limit = starts[partition + 1] ?? Number.POSITIVE_INFINITY;
    let bytes = 0;
    for (; end < order.length && subject[order[end]] < limit; end++)
      bytes += offsets[order[end] + 1] - offsets[order[end]];
    if (end > start) yield [partition, gather(rows, order.subarray(start, end), bytes, ids)];
  }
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
    output.add(shapeNumbers[number], rows.subject[row], isNode ? ids[rows.value[row]] : rows.value[row]);
  }
  return output.rows();
}
