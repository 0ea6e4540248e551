import { closeSync, openSync, writeFileSync } from "node:fs";
import { ByteBuffer } from "../byte-buffer.ts";
import { type ColumnPages, Encoding, type Page } from "./column-pages.ts";
import { type Column, physicalType, schemaElement } from "./columns.ts";
import { type Struct, thrift } from "./thrift.ts";

const MAGIC = Buffer.from("PAR1");
const [DATA_PAGE, DICTIONARY_PAGE] = [0, 2];
const [UNCOMPRESSED, ZSTD] = [0, 6];
const BUFFERED_BYTES = 1 << 16;

export interface ColumnChunk extends ColumnPages {
  /** The bodies of the dictionary and the pages, in that order, if they are stored with zstd. */
  compressed?: Uint8Array[];
}

/** The frame of a Parquet file: page headers, row groups and the footer. */
export class ParquetFile {
  rowCount = 0;
  readonly #columns: readonly Column[];
  readonly #groups: Struct[] = [];
  readonly #pending = new ByteBuffer();
  #file: number | undefined;
  #offset = 0;

  constructor(path: string, columns: readonly Column[]) {
    this.#columns = columns;
    this.#file = openSync(path, "w");
    this.#write(MAGIC);
  }

  /** `chunkOf` is asked for one column after another. Tells where each ends in the file. */
  addGroup(rows: number, chunkOf: (column: Column) => ColumnChunk): number[] {
    const start = this.#offset;
    const ends: number[] = [];
    const chunks = this.#columns.map((column) => {
      const chunk = this.#writeChunk(column, rows, chunkOf(column));
      ends.push(this.#offset);
      return chunk;
    });
    this.#groups.push({ 1: chunks, 2: BigInt(this.#offset - start), 3: BigInt(rows) });
    this.rowCount += rows;
    return ends;
  }

  finish(keyValues: Record<string, string> = {}): void {
    const pairs = Object.entries(keyValues).map(([key, value]): Struct => ({ 1: key, 2: value }));
    const footer = thrift({
      1: 2,
      2: [{ 4: "schema", 5: this.#columns.length }, ...this.#columns.map(schemaElement)],
      3: BigInt(this.rowCount),
      4: this.#groups,
      5: pairs.length > 0 ? pairs : undefined,
      6: "Periplus",
      // Readers trust the least and greatest values only if each column's order is stated.
      7: this.#columns.map(() => ({ 1: {} })),
    });
    footer.appendUint32(footer.length);
    footer.append(MAGIC);
    this.#write(footer.contents());
    this.#flush();
    this.close();
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #writeChunk(column: Column, rows: number, chunk: ColumnChunk): Struct {
    const { encoding, dictionary, pages, compressed, nulls, extent } = chunk;
    const start = this.#offset;
    let [written, saved] = [0, 0];
    const writePage = ({ body }: Page, type: number, details: Struct) => {
      const stored = compressed?.[written++] ?? body;
      this.#write(thrift({ 1: type, 2: body.length, 3: stored.length, ...details }).contents());
      this.#write(stored);
      saved += body.length - stored.length;
    };
    if (dictionary) writePage(dictionary, DICTIONARY_PAGE, { 7: { 1: dictionary.count, 2: Encoding.plain } });
    const dataStart = this.#offset;
    for (const page of pages) {
      writePage(page, DATA_PAGE, { 5: { 1: page.count, 2: encoding, 3: Encoding.rle, 4: Encoding.rle } });
    }
    const metadata = {
      1: physicalType(column),
      2: [...(dictionary ? [Encoding.plain] : []), encoding, Encoding.rle],
      3: [column.name],
      4: compressed ? ZSTD : UNCOMPRESSED,
      5: BigInt(rows),
      6: BigInt(this.#offset - start + saved),
      7: BigInt(this.#offset - start),
      9: BigInt(dataStart),
      11: dictionary && BigInt(start),
      12: { 3: BigInt(nulls), 5: extent?.[1], 6: extent?.[0] },
    };
    return { 2: 0n, 3: metadata };
  }

  #write(bytes: Uint8Array): void {
    this.#offset += bytes.length;
    if (this.#pending.length + bytes.length > BUFFERED_BYTES) this.#flush();
    if (bytes.length > BUFFERED_BYTES) this.#writeThrough(bytes);
    else this.#pending.append(bytes);
  }

  #flush(): void {
    this.#writeThrough(this.#pending.contents());
    this.#pending.length = 0;
  }

  #writeThrough(bytes: Uint8Array): void {
    if (this.#file === undefined) throw new Error("The Parquet file is closed");
    try {
      writeFileSync(this.#file, bytes);
    } catch (error) {
      this.close();
      throw error;
    }
  }
}
