import type { PackedBytes } from "../vectors.ts";
import type { Struct } from "./thrift.ts";

/** Each type's physical type, converted type and logical type, by their fields in a SchemaElement. */
const TYPES = {
  boolean: { 1: 0 },
  int8: { 1: 1, 6: 15 },
  int32: { 1: 1 },
  int64: { 1: 2 },
  timestamp: { 1: 2, 6: 10, 10: { 8: { 1: false, 2: { 2: {} } } } },
  float: { 1: 4 },
  double: { 1: 5 },
  text: { 1: 6, 6: 0 },
  blob: { 1: 6 },
} satisfies Record<string, Struct>;

export type ColumnType = keyof typeof TYPES;

export interface Column {
  name: string;
  type: ColumnType;
  nullable?: boolean;
}

export function physicalType({ type }: Column): number {
  return TYPES[type][1];
}

export function schemaElement({ name, type, nullable }: Column): Struct {
  return { ...TYPES[type], 3: nullable ? 1 : 0, 4: name };
}

export type Entry = string | number | null;

/** Without NULLs: `present` has a 1 for each row that has a value and a 0 for the others, unless all have. */
interface Dense {
  present?: Uint32Array;
}

/** One row group of one column. */
export type ColumnValues =
  /** Row `n` holds `entries[codes[n]]`; without codes, all hold the first. */
  | { form: "coded"; entries: readonly Entry[]; codes?: Uint32Array }
  /** Whole numbers from 0 to 2^52, doubles, or 0 and 1 for booleans. */
  | ({ form: "numbers"; numbers: Float64Array } & Dense)
  | ({ form: "micros"; micros: BigInt64Array } & Dense)
  | ({ form: "bytes"; mayRepeat: boolean } & PackedBytes & Dense);

export const ALL_NULL: ColumnValues = { form: "coded", entries: [null] };
