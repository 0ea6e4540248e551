import type { Question } from "../api/client.ts";
import type { Table } from "../api/protocol.ts";
import { Shapes } from "../map/shapes.ts";
import { type Kind, kindOfColumn, measureOf, type Span, spanOf } from "./cells.ts";

/** Each row lasts from the earliest to the latest of its times. A row without any lasts from +∞ to -∞. */
export interface Times {
  starts: Float64Array;
  ends: Float64Array;
  range: Span;
}

export interface Result extends Table {
  question: Question;
  milliseconds: number;
  kinds: Kind[];
  shapes: Shapes;
  /** Geometry literals that the server could not read or place. */
  unplaced: number;
  times?: Times;
}

export interface Sorting {
  column: number;
  descending: boolean;
}

export function resultOf(table: Table, question: Question, milliseconds: number): Result {
  const { rows, variables } = table;
  const shapes = new Shapes();
  let unplaced = 0;
  for (const [at, row] of rows.entries()) {
    for (const cell of row) {
      if (cell?.[2]) shapes.add(cell[2], at);
      else if (cell?.[1] === "geometry") unplaced++;
    }
  }
  const kinds = variables.map((_, column) => kindOfColumn(rows, column));
  return { ...table, question, milliseconds, kinds, shapes: shapes.finished(), unplaced, times: timesOf(table) };
}

function timesOf({ rows }: Table): Times | undefined {
  const starts = new Float64Array(rows.length).fill(Infinity);
  const ends = new Float64Array(rows.length).fill(-Infinity);
  let [first, last] = [Infinity, -Infinity];
  for (const [at, row] of rows.entries()) {
    for (const cell of row) {
      const span = cell && spanOf(cell);
      if (!span) continue;
      starts[at] = Math.min(starts[at], span[0]);
      ends[at] = Math.max(ends[at], span[1]);
      first = Math.min(first, span[0]);
      last = Math.max(last, Number.isFinite(span[1]) ? span[1] : span[0]);
    }
  }
  return first <= last ? { starts, ends, range: [first, last] } : undefined;
}

/** Tells whether a row meets the period. A result without times is never filtered. */
export function during({ times }: Result, period: Span | undefined): (row: number) => boolean {
  if (!times || !period) return () => true;
  const [{ starts, ends }, [from, to]] = [times, period];
  return (row) => starts[row] <= to && ends[row] >= from;
}

/** The numbers of the rows. Those without a value come last in either direction. */
export function sortedRows({ rows, kinds }: Result, sorting: Sorting | undefined): number[] {
  const order = rows.map((_, at) => at);
  if (!sorting) return order;
  const { column, descending } = sorting;
  const isMeasure = kinds[column] === "number" || kinds[column] === "time";
  const measures = isMeasure ? rows.map((row) => measureOf(row[column])) : [];
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  const ascending = (a: number, b: number) =>
    isMeasure ? measures[a] - measures[b] : compare(rows[a][column]?.[0] ?? "", rows[b][column]?.[0] ?? "");
  const lacks = (row: number) => Number(isMeasure ? Number.isNaN(measures[row]) : !rows[row][column]);
  return order.sort((a, b) => lacks(a) - lacks(b) || (descending ? ascending(b, a) : ascending(a, b)) || 0);
}
