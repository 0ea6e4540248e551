import { closeSync, openSync, renameSync, writeFileSync } from "node:fs";
import { ByteBuffer } from "./byte-buffer.ts";
import { draftOf } from "./drafts.ts";

// Parquet's physical types. https://github.com/apache/parquet-format/blob/master/src/main/thrift/parquet.thrift
const PHYSICAL_TYPES = { int32: 1, int64: 2, float: 4, double: 5, text: 6, blob: 6 } as const;
export type ScratchType = keyof typeof PHYSICAL_TYPES;

const MAGIC = Buffer.from("PAR1");
const GROUP_ROWS = 65_536;
const GROUP_BYTES = 8 << 20;
const BYTE_CHECK_ROWS = 16;

/** One column's values in Parquet's plain encoding. */
export class ScratchColumn extends ByteBuffer {
  appendValue(source: Uint8Array, start = 0, end = source.length): void {
    this.appendUint32(end - start);
    this.append(source, start, end);
  }

  appendString(text: string): void {
    this.appendUint32(Buffer.byteLength(text));
    this.appendText(text);
  }
}

/**
 * The way in to DuckDB for bulk data made in JavaScript: uncompressed Parquet without NULLs, which both sides handle
 * at the speed of copying, where an appender pays a native call for every string. The file appears whole or not at all.
 */
export class ScratchParquet<Name extends string> {
  readonly columns: Record<Name, ScratchColumn>;
  rowCount = 0;
  readonly #schema: [Name, ScratchType][];
  readonly #path: string;
  readonly #unfinishedPath: string;
  readonly #groups: Struct[] = [];
  readonly #file: number;
  #offset = 0;
  #groupRows = 0;

  constructor(path: string, schema: Record<Name, ScratchType>) {
    this.#schema = Object.entries(schema) as [Name, ScratchType][];
    const columns = this.#schema.map(([column]) => [column, new ScratchColumn()]);
    this.columns = Object.fromEntries(columns);
    this.#path = path;
    this.#unfinishedPath = draftOf(path);
    this.#file = openSync(this.#unfinishedPath, "w");
    this.#write(MAGIC);
  }

  /** Call after appending one value to every column. */
  endRow(): void {
    this.rowCount++;
    if (++this.#groupRows % BYTE_CHECK_ROWS !== 0) return;
    if (this.#groupRows >= GROUP_ROWS || this.#groupBytes() >= GROUP_BYTES) this.#writeGroup();
  }

  close(): void {
    if (this.#groupRows > 0) this.#writeGroup();
    const leaves = this.#schema.map(
      ([column, type]): Struct => ({
        1: PHYSICAL_TYPES[type],
        3: 0,
        4: column,
        ...(type === "text" ? ({ 6: 0 } as Struct) : {}),
      }),
    );
    const schema: Struct[] = [{ 4: "schema", 5: leaves.length }, ...leaves];
    const footer = thrift({ 1: 1, 2: schema, 3: BigInt(this.rowCount), 4: this.#groups });
    footer.appendUint32(footer.length);
    footer.append(MAGIC);
    this.#write(footer.contents());
    closeSync(this.#file);
    renameSync(this.#unfinishedPath, this.#path);
  }

  #groupBytes(): number {
    let bytes = 0;
    for (const [column] of this.#schema) bytes += this.columns[column].length;
    return bytes;
  }

  #writeGroup(): void {
    const [rows, groupStart] = [this.#groupRows, this.#offset];
    const chunks = this.#schema.map(([column, type]) => {
      const [values, start] = [this.columns[column], BigInt(this.#offset)];
      const pageHeader = { 1: 0, 2: values.length, 3: values.length, 5: { 1: rows, 2: 0, 3: 3, 4: 3 } };
      this.#write(thrift(pageHeader).contents());
      this.#write(values.contents());
      values.length = 0;
      const size = BigInt(this.#offset) - start;
      const metadata = {
        1: PHYSICAL_TYPES[type],
        2: [0],
        3: [column],
        4: 0,
        5: BigInt(rows),
        6: size,
        7: size,
        9: start,
      };
      return { 2: start, 3: metadata };
    });
    this.#groups.push({ 1: chunks, 2: BigInt(this.#offset - groupStart), 3: BigInt(rows) });
    this.#groupRows = 0;
  }

  #write(bytes: Uint8Array): void {
    writeFileSync(this.#file, bytes);
    this.#offset += bytes.length;
  }
}

/** A Thrift struct by field number. A number is an i32 and a bigint an i64. */
interface Struct {
  [field: number]: Value;
}
type Value = number | bigint | string | Value[] | Struct;

function thrift(struct: Struct): ByteBuffer {
  const output = new ByteBuffer(256);
  writeCompact(output, struct);
  return output;
}

function compactType(value: Value): number {
  if (typeof value === "object") return Array.isArray(value) ? 9 : 12;
  return typeof value === "string" ? 8 : typeof value === "bigint" ? 6 : 5;
}

function writeVarint(output: ByteBuffer, value: number): void {
  let rest = value;
  for (; rest > 127; rest = Math.floor(rest / 128)) output.appendByte((rest % 128) | 128);
  output.appendByte(rest);
}

function writeCompact(output: ByteBuffer, value: Value): void {
  if (typeof value === "string") {
    writeVarint(output, Buffer.byteLength(value));
    output.appendText(value);
  } else if (typeof value !== "object") {
    writeVarint(output, Number(value) * 2);
  } else if (Array.isArray(value)) {
    output.appendByte((Math.min(value.length, 15) << 4) | compactType(value[0] ?? {}));
    if (value.length >= 15) writeVarint(output, value.length);
    for (const item of value) writeCompact(output, item);
  } else {
    let previous = 0;
    for (const [field, member] of Object.entries(value)) {
      output.appendByte(((Number(field) - previous) << 4) | compactType(member));
      writeCompact(output, member);
      previous = Number(field);
    }
    output.appendByte(0);
  }
}
