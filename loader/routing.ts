import { Kind } from "../rdf/index.ts";
import { DEFAULT_GRAPH, doublesOf, readParquet, sql, within, withTaskSession } from "../storage/index.ts";
import { defineTask } from "../workers/index.ts";
import type { ChunkFiles } from "./chunk.ts";
import { KEYS_PER_CHUNK, type Numbering } from "./numbering.ts";
import { type QuadRows, QuadRowsBuilder } from "./quad-rows.ts";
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

function partitionOf(id: number, starts: readonly number[]): number {
  let [low, high] = [0, starts.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (starts[middle] <= id) low = middle;
    else high = middle - 1;
  }
  return low;
}

function* split(rows: QuadRows, ids: Float64Array, starts: readonly number[]): Generator<[number, QuadRows]> {
  const count = rows.shape.length;
  const partitionOfKey = new Uint32Array(ids.length);
  for (let key = 1; key < ids.length; key++) partitionOfKey[key] = partitionOf(ids[key], starts);
  const members = starts.map(() => ({ rows: [] as number[], bytes: 0 }));
  for (let row = 0; row < count; row++) {
    const member = members[partitionOfKey[rows.subject[row]]];
    member.rows.push(row);
    member.bytes += rows.offsets[row + 1] - rows.offsets[row];
  }
  for (const [partition, member] of members.entries()) {
    if (member.rows.length > 0) yield [partition, gather(rows, member.rows, member.bytes, ids)];
  }
}

function gather(rows: QuadRows, chosen: readonly number[], payloadBytes: number, ids: Float64Array): QuadRows {
  const output = new QuadRowsBuilder(chosen.length, payloadBytes);
  const shapeNumbers = new Int32Array(rows.shapes.length).fill(-1);
  for (const row of chosen) {
    const number = rows.shape[row];
    const shape = rows.shapes[number];
    if (shapeNumbers[number] < 0) {
      shapeNumbers[number] =
        output.shapes.push({ ...shape, predicate: ids[shape.predicate], graph: ids[shape.graph] }) - 1;
    }
    const isNode = shape.kind === Kind.iri;
    if (!isNode) output.payload.append(rows.payload, rows.offsets[row], rows.offsets[row + 1]);
    output.add(shapeNumbers[number], ids[rows.subject[row]], isNode ? ids[rows.value[row]] : rows.value[row]);
  }
  return output.rows();
}
