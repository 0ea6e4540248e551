// Thrift's compact protocol, in which Parquet describes its pages and files.
// https://github.com/apache/parquet-format/blob/master/src/main/thrift/parquet.thrift
import { ByteBuffer } from "../byte-buffer.ts";
import { writeVarint } from "./packing.ts";

/** By field number. A number is an i32 and a bigint an i64, and neither is negative. */
export interface Struct {
  [field: number]: Value | undefined;
}
type Value = boolean | number | bigint | string | Uint8Array | Value[] | Struct;

export function thrift(struct: Struct): ByteBuffer {
  const output = new ByteBuffer(256);
  writeValue(output, struct);
  return output;
}

function compactType(value: Value): number {
  if (typeof value === "string" || value instanceof Uint8Array) return 8;
  if (typeof value === "object") return Array.isArray(value) ? 9 : 12;
  if (typeof value === "boolean") return value ? 1 : 2;
  return typeof value === "bigint" ? 6 : 5;
}

function writeValue(output: ByteBuffer, value: Value): void {
  if (typeof value === "string" || value instanceof Uint8Array) {
    const bytes = typeof value === "string" ? Buffer.from(value) : value;
    writeVarint(output, bytes.length);
    output.append(bytes);
  } else if (Array.isArray(value)) {
    output.appendByte((Math.min(value.length, 15) << 4) | compactType(value[0] ?? {}));
    if (value.length >= 15) writeVarint(output, value.length);
    for (const item of value) writeValue(output, item);
  } else if (typeof value === "object") {
    writeStruct(output, value);
  } else if (typeof value !== "boolean") {
    writeVarint(output, Number(value) * 2);
  }
}

function writeStruct(output: ByteBuffer, struct: Struct): void {
  let previous = 0;
  for (const [field, member] of Object.entries(struct)) {
    if (member === undefined) continue;
    output.appendByte(((Number(field) - previous) << 4) | compactType(member));
    writeValue(output, member);
    previous = Number(field);
  }
  output.appendByte(0);
}
