// One row group of a table: its rows, gathered from wherever they lie in the partition into columns.
import { viewOf } from "../geometry/index.ts";
import { Kind } from "../rdf/index.ts";
import {
  ByteBuffer,
  type ColumnValues,
  columnsFor,
  copyBytes,
  type Entry,
  type ObjectColumn,
} from "../storage/index.ts";
import { GEOMETRY_HEADER, hasTime, lexicalStart, type QuadRows, type Shape, TIME_HEADER } from "./quad-rows.ts";

/** In a column of a property table, a subject that lacks the property. */
export const NO_ROW = 2 ** 32 - 1;

type Values<Form> = Extract<ColumnValues, { form: Form }>;

/** The lines whose shape passes a test. */
interface Choice {
  rows: Uint32Array;
  present?: Uint32Array;
}

export interface GeometryColumns {
  wkb: Values<"bytes">;
  /** The WKB type of each row, or 0 for a literal that cannot be used. */
  types: Uint32Array;
  valid: Float64Array;
  boxes: Float32Array;
}

export class RowGroup {
  readonly lineCount: number;
  /** Of the lines that have a row. */
  readonly subjects: Float64Array;
  /** Which those are, unless all. */
  readonly present: Uint32Array | undefined;
  readonly o: Values<"numbers">;
  readonly num: Values<"numbers">;
  readonly time: Values<"micros">;
  readonly lex: Values<"bytes">;
  /** If its objects are geometries. */
  readonly geometry: GeometryColumns | undefined;
  readonly #rows: QuadRows;
  readonly #lines: Uint32Array;
  /** The distinct shapes, with undefined for NO_ROW, and each line's place among them. */
  readonly #shapes: (Shape | undefined)[] = [];
  readonly #codes: Uint32Array;

  /** `lines` holds a row number or NO_ROW for each line. */
  constructor(rows: QuadRows, lines: Uint32Array) {
    this.#rows = rows;
    this.#lines = lines;
    this.lineCount = lines.length;
    this.#codes = this.#findShapes();
    const all = this.#choose(() => true);
    const filling = (column: ObjectColumn) => this.#choose(({ kind }) => columnsFor(kind).includes(column));
    this.subjects = numbersAt(rows.subject, all).numbers;
    this.present = all.present;
    this.o = numbersAt(rows.value, filling("o"));
    this.num = numbersAt(rows.value, filling("num"));
    this.time = microsAt(rows, filling("time"));
    const areGeometries = this.#shapes.every((shape) => shape?.kind === Kind.geometry);
    if (areGeometries) [this.lex, this.geometry] = geometriesAt(rows, lines);
    else this.lex = lexicalFormsAt(rows, filling("lex"), this.#shapes.some(hasHeader));
  }

  /** A column that follows from each row's shape. */
  coded(entryOf: (shape: Shape) => Entry): ColumnValues {
    return { form: "coded", entries: this.#shapes.map((shape) => (shape ? entryOf(shape) : null)), codes: this.#codes };
  }

  objectColumns(): Record<ObjectColumn, ColumnValues> {
    const { o, lex, num, time } = this;
    return { o, lex, num, time, type: this.coded(({ kind, type }) => (kind === Kind.iri ? null : type)) };
  }

  rowIds(first: number): ColumnValues {
    const numbers = new Float64Array(this.subjects.length);
    for (let at = 0; at < numbers.length; at++) numbers[at] = first + at;
    return { form: "numbers", numbers, present: this.present };
  }

  #findShapes(): Uint32Array {
    const lines = this.#lines;
    const { shape, shapes } = this.#rows;
    const codes = new Uint32Array(lines.length);
    const places = new Map<number, number>();
    let last = -1;
    let code = 0;
    for (let line = 0; line < lines.length; line++) {
      const number = lines[line] === NO_ROW ? shapes.length : shape[lines[line]];
      if (number !== last) {
        code = places.get(number) ?? this.#shapes.push(shapes.at(number)) - 1;
        places.set(number, code);
        last = number;
      }
      codes[line] = code;
    }
    return codes;
  }

  #choose(test: (shape: Shape) => boolean): Choice {
    const [lines, codes] = [this.#lines, this.#codes];
    const passes = Uint8Array.from(this.#shapes, (shape) => Number(shape !== undefined && test(shape)));
    if (!passes.includes(0)) return { rows: lines };
    if (!passes.includes(1)) return { rows: lines.subarray(0, 0) };
    const [rows, present] = [new Uint32Array(lines.length), new Uint32Array(lines.length)];
    let count = 0;
    for (let line = 0; line < lines.length; line++) {
      present[line] = passes[codes[line]];
      if (present[line] === 1) rows[count++] = lines[line];
    }
    return { rows: rows.subarray(0, count), present };
  }
}

function hasHeader(shape: Shape | undefined): boolean {
  return shape !== undefined && (hasTime(shape.kind) || shape.kind === Kind.geometry);
}

// A loop has a function to itself: V8 compiles it once then, and not again when what follows it first runs.

function numbersAt(column: Float64Array, { rows, present }: Choice): Values<"numbers"> {
  const numbers = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) numbers[at] = column[rows[at]];
  return { form: "numbers", numbers, present };
}

function microsAt({ offsets, payload }: QuadRows, { rows, present }: Choice): Values<"micros"> {
  const micros = new ByteBuffer(rows.length * TIME_HEADER);
  for (let at = 0; at < rows.length; at++) micros.append(payload, offsets[rows[at]], offsets[rows[at]] + TIME_HEADER);
  return { form: "micros", micros: new BigInt64Array(micros.bytes.buffer, 0, rows.length), present };
}

function spansAt({ offsets }: QuadRows, rows: Uint32Array): [starts: Uint32Array, ends: Uint32Array] {
  const [starts, ends] = [new Uint32Array(rows.length), new Uint32Array(rows.length)];
  for (let at = 0; at < rows.length; at++) {
    starts[at] = offsets[rows[at]];
    ends[at] = offsets[rows[at] + 1];
  }
  return [starts, ends];
}

function packed(payload: Uint8Array, starts: Uint32Array, ends: Uint32Array) {
  const packedEnds = runningLengths(starts, ends);
  const bytes = Buffer.allocUnsafeSlow(packedEnds.at(-1) ?? 0);
  copySpans(viewOf(payload), starts, ends, viewOf(bytes));
  return { form: "bytes", bytes, ends: packedEnds } as const;
}

function runningLengths(starts: Uint32Array, ends: Uint32Array): Uint32Array {
  const totals = new Uint32Array(starts.length);
  for (let at = 0, total = 0; at < starts.length; at++) {
    total += ends[at] - starts[at];
    totals[at] = total;
  }
  return totals;
}

function copySpans(source: DataView, starts: Uint32Array, ends: Uint32Array, target: DataView): void {
  for (let at = 0, to = 0; at < starts.length; to += ends[at] - starts[at], at++) {
    copyBytes(source, starts[at], ends[at], target, to);
  }
}

function lexicalFormsAt(from: QuadRows, { rows, present }: Choice, haveHeaders: boolean): Values<"bytes"> {
  const [starts, ends] = spansAt(from, rows);
  if (haveHeaders) skipHeaders(from, rows, starts);
  return { ...packed(from.payload, starts, ends), present, mayRepeat: true };
}

function skipHeaders({ shapes, shape, payload }: QuadRows, rows: Uint32Array, starts: Uint32Array): void {
  const view = viewOf(payload);
  for (let at = 0; at < rows.length; at++) starts[at] = lexicalStart(shapes[shape[rows[at]]].kind, view, starts[at]);
}

function geometriesAt(from: QuadRows, rows: Uint32Array): [lex: Values<"bytes">, GeometryColumns] {
  const { payload } = from;
  const view = viewOf(payload);
  const [starts, ends] = spansAt(from, rows);
  const [types, present, wkbStarts, wkbEnds] = Array.from({ length: 4 }, () => new Uint32Array(rows.length));
  const [valid, boxes] = [new Float64Array(rows.length), new Float32Array(rows.length * 4)];
  let usable = 0;
  for (let at = 0; at < rows.length; at++) {
    const start = starts[at];
    for (let side = 0; side < 4; side++) boxes[at * 4 + side] = view.getFloat32(start + side * 4, true);
    types[at] = payload[start + GEOMETRY_HEADER.type];
    valid[at] = payload[start + GEOMETRY_HEADER.valid];
    starts[at] = lexicalStart(Kind.geometry, view, start);
    if (types[at] === 0) continue;
    present[at] = 1;
    wkbStarts[usable] = start + GEOMETRY_HEADER.wkb;
    wkbEnds[usable++] = starts[at];
  }
  const wkb = { ...packed(payload, wkbStarts.subarray(0, usable), wkbEnds), present, mayRepeat: false };
  return [
    { ...packed(payload, starts, ends), mayRepeat: false },
    { wkb, types, valid, boxes },
  ];
}
