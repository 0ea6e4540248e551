// The property layout: single-valued properties that nearly always occur together are stored side by side.
import type { Table } from "./partition-order.ts";
import type { QuadRows } from "./quad-rows.ts";
import { NO_ROW } from "./row-group.ts";

/** A property joins a group when this share of its subjects, and of the group's first property's, have both. */
const TOGETHER = 0.9;
/** Wider files have footers that slow every scan. */
const MOST_MEMBERS = 32;

function compareOwners({ subject, shapes, shape }: QuadRows, a: number, b: number): number {
  return subject[a] - subject[b] || shapes[shape[a]].graph - shapes[shape[b]].graph;
}

function isSingleValued(rows: QuadRows, { order }: Table): boolean {
  for (let at = 1; at < order.length; at++) if (compareOwners(rows, order[at - 1], order[at]) === 0) return false;
  return true;
}

function commonOwners(rows: QuadRows, a: Uint32Array, b: Uint32Array): number {
  let common = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const difference = compareOwners(rows, a[i], b[j]);
    if (difference === 0) common++;
    if (difference <= 0) i++;
    if (difference >= 0) j++;
  }
  return common;
}

/** The groups among `candidates`. A predicate with several kinds of object in `all` is in none. */
export function propertyGroups(rows: QuadRows, candidates: readonly Table[], all: readonly Table[]): Table[][] {
  const hasOneKind = (table: Table) => all.every((other) => other === table || other.predicate !== table.predicate);
  let waiting = candidates.filter((table) => hasOneKind(table) && isSingleValued(rows, table));
  waiting.sort((a, b) => b.order.length - a.order.length);
  const groups: Table[][] = [];
  while (waiting.length > 1) {
    const [first, ...others] = waiting;
    const needed = first.order.length * TOGETHER;
    const members = others.filter(
      ({ order }) => order.length >= needed && commonOwners(rows, first.order, order) >= needed,
    );
    const group = [first, ...members].slice(0, MOST_MEMBERS);
    if (group.length > 1) groups.push(group);
    waiting = others.filter((table) => !group.includes(table));
  }
  return groups;
}

/** Lines the tables up by subject and graph: for each of them, its row on each line or NO_ROW. */
export function sideBySide(rows: QuadRows, tables: readonly Table[]): Uint32Array[] {
  const next = new Uint32Array(tables.length);
  const columns = tables.map((): number[] => []);
  for (;;) {
    let least = NO_ROW;
    for (let at = 0; at < tables.length; at++) {
      const row = tables[at].order[next[at]];
      if (row !== undefined && (least === NO_ROW || compareOwners(rows, row, least) < 0)) least = row;
    }
    if (least === NO_ROW) return columns.map((column) => Uint32Array.from(column));
    for (let at = 0; at < tables.length; at++) {
      const row = tables[at].order[next[at]];
      const isOnLine = row !== undefined && compareOwners(rows, row, least) === 0;
      columns[at].push(isOnLine ? row : NO_ROW);
      if (isOnLine) next[at]++;
    }
  }
}
