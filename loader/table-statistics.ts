import { Kind } from "../rdf/index.ts";
import { DEFAULT_GRAPH, hashNode, MAX_FREQUENCIES, type ObjectStatistics } from "../storage/index.ts";
import type { Table } from "./partition-order.ts";
import { lexicalStart, type QuadRows, viewOf } from "./quad-rows.ts";

/** Frequencies help to choose a join order only in tables of some size, and only short values are worth keeping. */
const MIN_ROWS_FOR_FREQUENCIES = 64;
const MAX_VALUE_BYTES = 64;

export function describeTable(rows: QuadRows, table: Table): ObjectStatistics {
  const { kind, order } = table;
  let [named, subjects, exact] = [0, 0, true];
  let type: string | undefined = rows.shapes[rows.shape[order[0]]].type;
  for (let at = 0; at < order.length; at++) {
    const shape = rows.shapes[rows.shape[order[at]]];
    if (shape.graph !== DEFAULT_GRAPH) named++;
    if (at === 0 || rows.subject[order[at]] !== rows.subject[order[at - 1]]) subjects++;
    if (shape.type !== type) type = undefined;
    exact &&= shape.exact;
  }
  const values = kind === Kind.geometry ? { values: order.length } : countValues(rows, table);
  return { kind, rows: order.length, named, subjects, type: type || undefined, exact, ...values };
}

/** Counts exactly while the values are few, and otherwise estimates by the share of a bitmap that their hashes fill. */
function countValues(rows: QuadRows, { kind, order }: Table): Pick<ObjectStatistics, "values" | "frequencies"> {
  const view = viewOf(rows.payload);
  const startOf = (row: number) => lexicalStart(kind, view, rows.offsets[row]);
  const bitmap = new Uint8Array(2 ** Math.ceil(Math.log2(order.length + 1)));
  const counts = new Map<number, { row: number; rows: number }>();
  let filled = 0;
  let few = order.length >= MIN_ROWS_FOR_FREQUENCIES;
  for (let at = 0; at < order.length; at++) {
    const row = order[at];
    const end = rows.offsets[row + 1];
    const hash = kind === Kind.iri ? mix(rows.value[row]) : hashNode(rows.payload, startOf(row), end) | 0;
    filled += 1 - bitmap[hash & (bitmap.length - 1)];
    bitmap[hash & (bitmap.length - 1)] = 1;
    if (!few) continue;
    const count = counts.get(hash);
    if (count) count.rows++;
    else few = counts.set(hash, { row, rows: 1 }).size <= MAX_FREQUENCIES && end - startOf(row) <= MAX_VALUE_BYTES;
  }
  if (!few)
    return { values: Math.min(order.length, Math.round(-bitmap.length * Math.log(1 - filled / bitmap.length))) };
  const valueOfRow = (row: number) =>
    kind === Kind.iri
      ? rows.value[row]
      : Buffer.from(rows.payload.subarray(startOf(row), rows.offsets[row + 1])).toString();
  return { values: counts.size, frequencies: [...counts.values()].map((count) => [valueOfRow(count.row), count.rows]) };
}

function mix(id: number): number {
  const spread = Math.imul(id, 0x9e3779b1);
  return Math.imul(spread ^ (spread >>> 15), 0x85ebca6b) ^ (spread >>> 13);
}
