import type { Executor, Task } from "../../workers/index.ts";
import type { ReadingOptions } from "../options.ts";
import type { Place, RowError } from "../problems.ts";
import type { Spelling } from "../values/inference.ts";
import type { CsvSlice } from "./csv.ts";
import type { ParquetSlice } from "./geoparquet.ts";
import type { ShapefileSlice } from "./shapefile.ts";
import type { StagedSlice } from "./staged-rows.ts";

export interface Column {
  name: string;
  /** As the file declares it or its values suggest. None for text. */
  datatype?: string;
  /** Set where cells hold text as someone wrote it. Other cells are in their XSD spelling already. */
  spelling?: Spelling;
  /** Whether each cell is a JSON list of values. */
  isList?: boolean;
  geometry?: GeometryColumn;
}

export interface GeometryColumn {
  /** An IRI, or the WKT of a CRS that has none. */
  crs?: string;
  /** For points that have no cell of their own: the columns of x and y. */
  axes?: [number, number];
}

/** A layer, sheet or relation, less its rows. */
export interface TableShape {
  name: string;
  /** How messages name it. */
  label: string;
  columns: Column[];
  /** Whether the source declares its datatypes, which then hold unless a mapping gives others. */
  typed: boolean;
  /** The table whose row number each row holds in `PARENT_COLUMN`. */
  parent?: string;
  relation?: RelationName;
}

/** A table or query of a database. */
export interface RelationName {
  schema?: string;
  table?: string;
  query?: string;
  /** The columns of its primary key. */
  key: string[];
}

export const PARENT_COLUMN = "parentRow";

export interface Table extends TableShape {
  slices: Slice[];
}

/** A run of rows that one task reads. */
export type Slice = (CsvSlice | ShapefileSlice | StagedSlice | ParquetSlice) & { rows: number; bytes: number };

/** A geometry is WKB or text. An error counts only if a mapping reads that cell. */
export type Cell = string | string[] | Uint8Array | RowError | undefined;

/** Takes the rows of a slice. `index` counts from 0 within the slice, and `line` is the line in a text file. */
export interface RowSink {
  row(cells: Cell[], index: number, line?: number): void;
  reject(reason: string, index: number, line?: number): void;
  remark(text: string, index: number, line?: number): void;
}

export function placeIn(label: string, row: number, line: number | undefined): Place {
  return line === undefined ? { source: label, unit: "row", line: row } : { source: label, unit: "line", line };
}

export interface DataFile {
  path: string;
  label: string;
  /** The name of its layer, if it does not name its own. */
  name: string;
}

/** What a connector works with. */
export interface Opening {
  options: ReadingOptions;
  sliceBytes: number;
  /** Runs tasks in this process, if the whole input is small. */
  run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output>;
  runAll<Input, Output>(task: Task<Input, Output>, inputs: readonly Input[]): Promise<Output[]>;
  /** For work that is heavy whatever the size of its input. */
  pool: Executor;
  signal?: AbortSignal;
  /** Whether the user wants this layer. What is wrong with the others should not stop the run. */
  wants(layer: string): boolean;
  scratchPath(): string;
  warn(message: string): void;
}

/** Makes names differ, in any letter case, by numbering the later ones. */
export function distinctNames(names: readonly string[], separator = "_"): string[] {
  const taken = new Set<string>();
  const nextNumber = new Map<string, number>();
  return names.map((name) => {
    let distinct = name;
    for (let number = nextNumber.get(name) ?? 2; taken.has(distinct.toLowerCase()); number++) {
      distinct = `${name}${separator}${number}`;
      nextNumber.set(name, number + 1);
    }
    taken.add(distinct.toLowerCase());
    return distinct;
  });
}
