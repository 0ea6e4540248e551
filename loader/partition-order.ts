import { Kind } from "../rdf/index.ts";
import type { QuadRows } from "./quad-rows.ts";
import { orderByBucket, orderByIds } from "./radix-sort.ts";

/** The rows of one predicate and kind of object, by subject, each quad once. */
export interface Table {
  predicate: number;
  kind: Kind;
  order: Uint32Array;
  /** The same rows as they lie in memory, which is the quicker way through them. */
  stored: Uint32Array;
  /** How many distinct ones. */
  subjects: number;
}

/** Sorts a partition's rows into tables, in the order of their predicates. Rows marked in `dropped` are left out, and repeats join them. */
export function sortIntoTables(rows: QuadRows, dropped: Uint8Array): Table[] {
  const keys = rows.shapes.map(({ predicate, kind }) => `${predicate} ${kind}`);
  const distinct = [...new Map(keys.map((key, shape) => [key, rows.shapes[shape]]))];
  distinct.sort(([, a], [, b]) => a.predicate - b.predicate || a.kind - b.kind);
  const tableOfKey = new Map(distinct.map(([key], table) => [key, table]));
  const tableOfShape = Uint32Array.from(keys, (key) => tableOfKey.get(key) ?? 0);
  const { order, starts } = orderByBucket(rows.shape, tableOfShape, distinct.length);
  return distinct
    .map(([, { predicate, kind }], table) => {
      const stored = order.subarray(starts[table], starts[table + 1]);
      const sorted = withoutRepeats(rows, orderByIds(stored, rows.subject), dropped);
      const isWhole = sorted.order.length === stored.length;
      return { predicate, kind, ...sorted, stored: isWhole ? stored : stored.filter((row) => !dropped[row]) };
    })
    .filter((table) => table.order.length > 0);
}

function withoutRepeats(rows: QuadRows, order: Uint32Array, dropped: Uint8Array): Pick<Table, "order" | "subjects"> {
  const compare = (a: number, b: number) => compareObjects(rows, a, b);
  const ids = new Float64Array(order.length);
  for (let at = 0; at < order.length; at++) ids[at] = rows.subject[order[at]];
  let kept = 0;
  let subjects = 0;
  for (let start = 0, end = 0; start < order.length; start = end) {
    while (end < order.length && ids[end] === ids[start]) end++;
    if (end - start > 1) sortRun(order, start, end, compare);
    const before = kept;
    for (let at = start, previous = -1; at < end; at++) {
      const row = order[at];
      if (previous >= 0 && compare(previous, row) === 0) dropped[row] = 1;
      if (!dropped[row]) order[kept++] = row;
      previous = row;
    }
    if (kept > before) subjects++;
  }
  return { order: order.subarray(0, kept), subjects };
}

/** Most subjects have a few values, for which a call of `sort` costs far more than the sorting. */
const SHORT_RUN = 12;

function sortRun(order: Uint32Array, start: number, end: number, compare: (a: number, b: number) => number): void {
  if (end - start > SHORT_RUN) {
    order.subarray(start, end).sort(compare);
    return;
  }
  for (let next = start + 1; next < end; next++) {
    const row = order[next];
    let at = next;
    for (; at > start && compare(order[at - 1], row) > 0; at--) order[at] = order[at - 1];
    order[at] = row;
  }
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
