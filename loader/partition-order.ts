import { Kind } from "../rdf/index.ts";
import type { QuadRows } from "./quad-rows.ts";
import { orderByBucket, orderByIds } from "./radix-sort.ts";

/** The rows of one predicate and kind of object, by subject, each quad once. */
export interface Table {
  predicate: number;
  kind: Kind;
  order: Uint32Array;
}

/** Sorts a partition's rows into tables, in the order of their predicates. Rows marked in `dropped` are left out. */
export function sortIntoTables(rows: QuadRows, dropped: Uint8Array): Table[] {
  const keys = rows.shapes.map(({ predicate, kind }) => `${predicate} ${kind}`);
  const distinct = [...new Map(keys.map((key, shape) => [key, rows.shapes[shape]]))];
  distinct.sort(([, a], [, b]) => a.predicate - b.predicate || a.kind - b.kind);
  const tableOfKey = new Map(distinct.map(([key], table) => [key, table]));
  const tableOfShape = Uint32Array.from(keys, (key) => tableOfKey.get(key) ?? 0);
  const tableOfRow = new Uint32Array(rows.shape.length);
  for (let row = 0; row < tableOfRow.length; row++) tableOfRow[row] = tableOfShape[rows.shape[row]];
  const { order, starts } = orderByBucket(orderByIds(rows.subject), tableOfRow, distinct.length);
  return distinct
    .map(([, { predicate, kind }], table) => ({
      predicate,
      kind,
      order: withoutRepeats(rows, order.subarray(starts[table], starts[table + 1]), dropped),
    }))
    .filter((table) => table.order.length > 0);
}

function withoutRepeats(rows: QuadRows, order: Uint32Array, dropped: Uint8Array): Uint32Array {
  const compare = (a: number, b: number) => compareObjects(rows, a, b);
  let kept = 0;
  for (let start = 0, end = 0; start < order.length; start = end) {
    while (end < order.length && rows.subject[order[end]] === rows.subject[order[start]]) end++;
    if (end - start > 1) order.subarray(start, end).sort(compare);
    let previous = -1;
    for (let at = start; at < end; at++) {
      const row = order[at];
      if (!dropped[row] && (previous < 0 || compare(previous, row) !== 0)) order[kept++] = row;
      previous = row;
    }
  }
  return order.subarray(0, kept);
}

function compareObjects({ shapes, shape, value, offsets, payload }: QuadRows, a: number, b: number): number {
  const [first, second] = [shapes[shape[a]], shapes[shape[b]]];
  if (first.graph !== second.graph) return first.graph - second.graph;
  if (first.kind === Kind.iri) return value[a] - value[b];
  if (first.type !== second.type) return first.type < second.type ? -1 : 1;
  const length = offsets[a + 1] - offsets[a];
  let difference = length - (offsets[b + 1] - offsets[b]);
  for (let at = 0; difference === 0 && at < length; at++)
    difference = payload[offsets[a] + at] - payload[offsets[b] + at];
  return difference;
}
