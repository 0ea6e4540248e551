// Writes columns that are in JavaScript already. DuckDB would first have to read them, and spends as long on a column
// of NULLs or of one constant as on any other.
import { type ColumnPages, Encoding, pagesOf } from "./column-pages.ts";
import { ALL_NULL, type Column, type ColumnValues } from "./columns.ts";
import { type ColumnChunk, ParquetFile } from "./parquet-file.ts";

/** Setting up to decompress a page takes longer than reading this much. */
const LEAST_COMPRESSED_BYTES = 1024;
/** Coordinates in WKB often save less, and are the slowest to compress and to read back. */
const LEAST_SAVING = 0.25;
const SAMPLE_BYTES = 1 << 15;
const LEVEL = 1;

export interface ColumnGroup {
  rows: number;
  /** A column that is left out holds NULLs. */
  values: Partial<Record<string, ColumnValues>>;
}

export interface TableContents {
  columns: readonly Column[];
  /** Each is written before the next is asked for. */
  groups: Iterable<ColumnGroup>;
  keyValues?: Record<string, string>;
}

type Zstd = typeof import("@bokuweb/zstd-wasm");
let library: Promise<Zstd> | undefined;

async function loadZstd(): Promise<Zstd> {
  const zstd = await import("@bokuweb/zstd-wasm");
  await zstd.init();
  return zstd;
}

/** Tells how many rows it wrote. */
export async function writeParquet(path: string, { columns, groups, keyValues }: TableContents): Promise<number> {
  library ??= loadZstd();
  const zstd = await library;
  const file = new ParquetFile(path, columns);
  try {
    for (const { rows, values } of groups) {
      file.addGroup(rows, (column) => compressedIfItPays(zstd, pagesOf(column, rows, values[column.name] ?? ALL_NULL)));
    }
    file.finish(keyValues);
    return file.rowCount;
  } finally {
    file.close();
  }
}

function compressedIfItPays(zstd: Zstd, chunk: ColumnPages): ColumnChunk {
  const bodies = [...(chunk.dictionary ? [chunk.dictionary] : []), ...chunk.pages].map(({ body }) => body);
  const sizeOf = (parts: Uint8Array[]) => parts.reduce((sum, { length }) => sum + length, 0);
  if (sizeOf(bodies) < LEAST_COMPRESSED_BYTES) return chunk;
  const pays = (plain: Uint8Array[], packed: Uint8Array[]) => sizeOf(packed) <= sizeOf(plain) * (1 - LEAST_SAVING);
  const last = bodies[bodies.length - 1];
  const sample =
    sizeOf(bodies) > 4 * SAMPLE_BYTES && last.length > SAMPLE_BYTES ? last.subarray(-SAMPLE_BYTES) : undefined;
  if (sample && chunk.encoding === Encoding.deltaLength && !pays([sample], [zstd.compress(sample, LEVEL)]))
    return chunk;
  const compressed = bodies.map((body) => zstd.compress(body, LEVEL));
  return pays(bodies, compressed) ? { ...chunk, compressed } : chunk;
}
