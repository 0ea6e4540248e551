// Quads as columns of numbers: the form in which they travel between the loader's tasks.

import { Kind } from "../rdf/index.ts";
import { ByteBuffer } from "../storage/index.ts";
import { giveBack, takeMemory } from "./spare-memory.ts";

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

/** Where the lexical form starts in a payload that starts at `start`. */
export function lexicalStart(kind: Kind, payload: DataView, start: number): number {
  if (kind !== Kind.geometry) return hasTime(kind) ? start + TIME_HEADER : start;
  return start + GEOMETRY_HEADER.wkb + payload.getUint32(start + GEOMETRY_HEADER.wkbLength, true);
}

/** Rounded down, from microseconds. */
export function millisecondsAt(view: DataView, start: number): number {
  return Math.floor((view.getInt32(start + 4, true) * 2 ** 32 + view.getUint32(start, true)) / 1000);
}

/** Room for so many rows, with any contents. */
export function allocateRows(count: number, payloadBytes: number): QuadRows {
  const payloadStart = count * ROW_BYTES + 4;
  const memory = takeMemory(payloadStart + payloadBytes);
  return {
    shapes: [],
    subject: new Float64Array(memory, 0, count),
    value: new Float64Array(memory, count * 8, count),
    shape: new Uint32Array(memory, count * 16, count),
    offsets: new Uint32Array(memory, count * 20, count + 1),
    payload: Buffer.from(memory, payloadStart, payloadBytes),
  };
}

/** For rows from `allocateRows` that nothing uses any more. */
export function releaseRows({ subject }: QuadRows): void {
  giveBack(subject.buffer);
}

export class QuadRowsBuilder {
  readonly shapes: Shape[] = [];
  readonly payload: ByteBuffer;
  count = 0;
  #shape: Uint32Array;
  #subject: Float64Array;
  #value: Float64Array;
  #offsets: Uint32Array;

  /** It starts in `room`, and moves out of it if it must grow. */
  constructor(room: QuadRows) {
    this.payload = new ByteBuffer(room.payload);
    this.#shape = room.shape;
    this.#subject = room.subject;
    this.#value = room.value;
    this.#offsets = room.offsets;
    this.#offsets[0] = 0;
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
