// Quads as columns of numbers: the form in which they travel between the loader's tasks.
import { Kind } from "../rdf/index.ts";
import { ByteBuffer } from "../storage/index.ts";

/** What many quads have in common, kept once for them all. */
export interface Shape {
  predicate: number;
  graph: number;
  /** `Kind.iri` for every node, blank or not. */
  kind: Kind;
  /** A literal's datatype, or "@" and its language. */
  type: string;
  exact: boolean;
  crs: string;
}

export interface QuadRows {
  shapes: Shape[];
  shape: Uint32Array;
  subject: Float64Array;
  /** The object if it is a node, or a literal's numeric value. */
  value: Float64Array;
  /** Row `n` owns the payload from `offsets[n]` to `offsets[n + 1]`: a header by kind, then the lexical form. */
  offsets: Uint32Array;
  payload: Uint8Array;
}

/** A date or dateTime's header is its microseconds. */
export const TIME_HEADER = 8;

/** A geometry's header is its box as four floats, the length of its WKB, its type, its validity, and the WKB. */
export const GEOMETRY_HEADER = { wkbLength: 16, type: 20, valid: 21, wkb: 22 } as const;

export function hasTime(kind: Kind): boolean {
  return kind === Kind.dateTime || kind === Kind.date;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Where the lexical form starts in a payload that starts at `start`. */
export function lexicalStart(kind: Kind, payload: DataView, start: number): number {
  if (kind !== Kind.geometry) return hasTime(kind) ? start + TIME_HEADER : start;
  return start + GEOMETRY_HEADER.wkb + payload.getUint32(start + GEOMETRY_HEADER.wkbLength, true);
}

export class QuadRowsBuilder {
  readonly shapes: Shape[] = [];
  readonly payload: ByteBuffer;
  count = 0;
  #shape: Uint32Array;
  #subject: Float64Array;
  #value: Float64Array;
  #offsets: Uint32Array;

  constructor(rows = 256, payloadBytes = 1024) {
    this.payload = new ByteBuffer(payloadBytes);
    this.#shape = new Uint32Array(rows);
    this.#subject = new Float64Array(rows);
    this.#value = new Float64Array(rows);
    this.#offsets = new Uint32Array(rows + 1);
  }

  /** Ends a row, whose payload has just been appended. */
  add(shape: number, subject: number, value: number): void {
    const row = this.count++;
    if (row === this.#shape.length) this.#grow(row * 2 + 1);
    this.#shape[row] = shape;
    this.#subject[row] = subject;
    this.#value[row] = value;
    this.#offsets[row + 1] = this.payload.length;
  }

  addAll(rows: QuadRows): void {
    const [firstShape, firstByte, firstRow] = [this.shapes.length, this.payload.length, this.count];
    for (const shape of rows.shapes) this.shapes.push(shape);
    this.payload.append(rows.payload);
    this.count += rows.shape.length;
    if (this.count > this.#shape.length) this.#grow(this.count * 2);
    this.#subject.set(rows.subject, firstRow);
    this.#value.set(rows.value, firstRow);
    for (let row = 0; row < rows.shape.length; row++) {
      this.#shape[firstRow + row] = firstShape + rows.shape[row];
      this.#offsets[firstRow + row + 1] = firstByte + rows.offsets[row + 1];
    }
  }

  rows(): QuadRows {
    return {
      shapes: this.shapes,
      shape: this.#shape.subarray(0, this.count),
      subject: this.#subject.subarray(0, this.count),
      value: this.#value.subarray(0, this.count),
      offsets: this.#offsets.subarray(0, this.count + 1),
      payload: this.payload.contents(),
    };
  }

  #grow(rows: number): void {
    this.#shape = copyInto(new Uint32Array(rows), this.#shape);
    this.#subject = copyInto(new Float64Array(rows), this.#subject);
    this.#value = copyInto(new Float64Array(rows), this.#value);
    this.#offsets = copyInto(new Uint32Array(rows + 1), this.#offsets);
  }
}

function copyInto<Column extends Uint32Array | Float64Array>(larger: Column, column: Column): Column {
  larger.set(column);
  return larger;
}

/** The bytes that a row takes beside its payload. */
export const ROW_BYTES = 24;
