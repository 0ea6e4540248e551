import { renameSync } from "node:fs";
import { draftOf } from "../drafts.ts";
import { pagesOf } from "./column-pages.ts";
import { ParquetFile } from "./parquet-file.ts";

const GROUP_ROWS = 32_768;

/**
 * A temporary Parquet file of whole numbers that is written row by row. For files that are large and last a while:
 * unlike a `ScratchParquet` it packs its columns as the store's tables do, and states each row group's extents, so
 * that a reader of other values skips it. The file appears whole or not at all.
 */
export class PackedNumbers<Name extends string> {
  readonly columns: Record<Name, Float64Array>;
  /** Where the next row goes in the columns. */
  row = 0;
  readonly #path: string;
  readonly #draft: string;
  readonly #file: ParquetFile;

  constructor(path: string, schema: Record<Name, "int32" | "int64">) {
    const columns = Object.entries<"int32" | "int64">(schema).map(([name, type]) => ({ name, type }));
    const buffers = columns.map(({ name }) => [name, new Float64Array(GROUP_ROWS)]);
    this.columns = Object.fromEntries(buffers);
    this.#path = path;
    this.#draft = draftOf(path);
    this.#file = new ParquetFile(this.#draft, columns);
  }

  /** Call after setting `row` in every column. */
  endRow(): void {
    if (++this.row === GROUP_ROWS) this.#writeGroup();
  }

  close(): void {
    if (this.row > 0) this.#writeGroup();
    this.#file.finish();
    renameSync(this.#draft, this.#path);
  }

  #writeGroup(): void {
    const rows = this.row;
    this.#file.addGroup(rows, (column) =>
      pagesOf(column, rows, { form: "numbers", numbers: this.columns[column.name as Name].subarray(0, rows) }),
    );
    this.row = 0;
  }
}
