import type { Geometry } from "../../geometry/index.ts";
import type { Utf8File } from "../connectors/encodings.ts";
import type { Slice, TableShape } from "../connectors/table.ts";
import type { LogicalSource } from "../mapping/model.ts";
import type { Place } from "../problems.ts";

export type Value = string | number | bigint | boolean | Geometry;
/** Most references have one value or none, and then cost no array. */
export type Values = Value | Value[] | undefined;

/** An expression, compiled against the current record. */
export interface Operand {
  get(): Values;
  /** The natural datatype of its values, if they all have the same. */
  datatype?: string;
  /** Whether its values are all strings. */
  isText?: boolean;
  /** Whether its value is the record's number, and so needs no escapes. */
  isNumbering?: boolean;
}

/** The datatype that a reference's values are needed in, or that they are needed as geometries. */
export type Wanted = string | undefined;
export const AS_GEOMETRY = "geometry";

/** The rows or nodes of a part of a source. Compile all references first: they decide how it is read. */
export interface Records {
  reference(reference: string, wanted: Wanted): Operand;
  /** What tells the current record from all others of its source. */
  identity(): string;
  /** The identities of the elements around it. */
  ancestors(): string[];
  place(): Place;
  forEach(visit: () => void): Promise<void>;
}

/** What one task reads of a logical source. */
export type Part = TablePart | DocumentPart;

export interface TablePart {
  source: LogicalSource;
  table: TableShape;
  slice: Slice | undefined;
  rowsBefore: number;
}

export interface DocumentPart {
  source: LogicalSource;
  document: Utf8File & { label: string; bytes: number };
  /** Starts the identities of its records, where the source has several documents. */
  idPrefix: string;
}

export function bytesOfPart(part: Part): number {
  return "table" in part ? (part.slice?.bytes ?? 0) : part.document.bytes;
}

/** What holds for every task of a run. */
export interface RunSettings {
  base: string;
  fromGeoTriples: boolean;
  skipErrors: boolean;
  variables: Record<string, string>;
  namespaces: Record<string, string>;
}

export function listOf<Item>(values: Item | Item[] | undefined): Item[] {
  return values === undefined ? [] : Array.isArray(values) ? values : [values];
}

export function compact<Item>(values: Item[]): Item | Item[] | undefined {
  return values.length > 1 ? values : values[0];
}

/** Applies `change` to each value, and drops those that it gives nothing for. */
export function mapValues<From, To>(values: From | From[] | undefined, change: (value: From) => To | undefined) {
  if (!Array.isArray(values)) return values === undefined ? undefined : change(values);
  return compact(values.map(change).filter((value) => value !== undefined));
}

/** Every way to take one item from each list. */
export function combinations<Item>(lists: Item[][]): Item[][] {
  return lists.reduce<Item[][]>(
    (sofar, items) => sofar.flatMap((start) => items.map((item) => [...start, item])),
    [[]],
  );
}
