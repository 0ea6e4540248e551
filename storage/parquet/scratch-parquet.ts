import { renameSync } from "node:fs";
import { open } from "node:fs/promises";
import { PeriplusError } from "../../rdf/index.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { draftOf } from "../drafts.ts";
import { Encoding } from "./column-pages.ts";
import { ParquetFile } from "./parquet-file.ts";

export type ScratchType = "int32" | "int64" | "float" | "double" | "text" | "blob";

export interface ScratchGroup {
  rows: number;
  /** Where each column's values end in the file. */
  ends: number[];
}

const GROUP_ROWS = 65_536;
const GROUP_BYTES = 8 << 20;
const FIRST_BYTES = 16_384;
const BYTE_CHECK_ROWS = 64;

/**
 * The way in to DuckDB for bulk data made in JavaScript: uncompressed Parquet without NULLs, which both sides handle
 * at the speed of copying, where an appender pays a native call for every string. The file appears whole or not at all.
 */
export class ScratchParquet<Name extends string> {
  /** Each in Parquet's plain encoding. */
  readonly columns: Record<Name, ByteBuffer>;
  readonly groups: ScratchGroup[] = [];
  rowCount = 0;
  readonly #buffers: ByteBuffer[];
  readonly #path: string;
  readonly #unfinishedPath: string;
  readonly #file: ParquetFile;
  #groupRows = 0;

  constructor(path: string, schema: Record<Name, ScratchType>) {
    const columns = Object.entries<ScratchType>(schema).map(([name, type]) => ({ name, type }));
    this.columns = Object.fromEntries(columns.map(({ name }) => [name, new ByteBuffer(FIRST_BYTES)])) as Record<
      Name,
      ByteBuffer
    >;
    this.#buffers = Object.values(this.columns);
    this.#path = path;
    this.#unfinishedPath = draftOf(path);
    this.#file = new ParquetFile(this.#unfinishedPath, columns);
  }

  /** Call after appending one value to every column. */
  endRow(): void {
    this.rowCount++;
    if (++this.#groupRows % BYTE_CHECK_ROWS !== 0) return;
    if (this.#groupRows >= GROUP_ROWS || this.#groupBytes() >= GROUP_BYTES) this.#writeGroup();
  }

  close(): void {
    if (this.#groupRows > 0) this.#writeGroup();
    this.#file.finish();
    renameSync(this.#unfinishedPath, this.#path);
  }

  #groupBytes(): number {
    return this.#buffers.reduce((sum, { length }) => sum + length, 0);
  }

  #writeGroup(): void {
    const count = this.#groupRows;
    const ends = this.#file.addGroup(count, ({ name }) => ({
      encoding: Encoding.plain,
      pages: [{ count, body: this.columns[name as Name].contents() }],
      nulls: 0,
    }));
    this.groups.push({ rows: count, ends });
    for (const buffer of this.#buffers) buffer.length = 0;
    this.#groupRows = 0;
  }
}

/** Reads some int64 columns of ids back, a group at a time, which is quicker than having DuckDB do so. */
export async function* readScratchIds(
  path: string,
  groups: readonly ScratchGroup[],
  columns: readonly number[],
): AsyncGenerator<Float64Array[]> {
  const file = await open(path);
  const read = async ({ rows, ends }: ScratchGroup, column: number) => {
    const ids = new Float64Array(rows);
    const { bytesRead } = await file.read(ids, 0, ids.byteLength, ends[column] - ids.byteLength);
    if (bytesRead < ids.byteLength) throw new PeriplusError("store", `The temporary file ${path} has been cut short`);
    const halves = new Uint32Array(ids.buffer);
    for (let row = 0; row < rows; row++) ids[row] = halves[2 * row] + halves[2 * row + 1] * 2 ** 32;
    return ids;
  };
  try {
    for (const group of groups) yield await Promise.all(columns.map((column) => read(group, column)));
  } finally {
    await file.close();
  }
}
