import { renameSync } from "node:fs";
import { ByteBuffer } from "../byte-buffer.ts";
import { draftOf } from "../drafts.ts";
import { Encoding } from "./column-pages.ts";
import { ParquetFile } from "./parquet-file.ts";

export type ScratchType = "int32" | "int64" | "float" | "double" | "text" | "blob";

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
    this.#file.addGroup(count, ({ name }) => ({
      encoding: Encoding.plain,
      pages: [{ count, body: this.columns[name as Name].contents() }],
      nulls: 0,
    }));
    for (const buffer of this.#buffers) buffer.length = 0;
    this.#groupRows = 0;
  }
}
