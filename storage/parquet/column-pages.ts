// Chooses the encoding of one row group of one column, and makes its pages.
import { ByteBuffer } from "../byte-buffer.ts";
import type { PackedBytes } from "../vectors.ts";
import type { Column, ColumnType, ColumnValues, Entry } from "./columns.ts";
import { type Dictionary, numberDictionary, textDictionary } from "./dictionaries.ts";
import { bitWidth, writeBits, writeDeltas, writeHybrid, writeRun } from "./packing.ts";

export const Encoding = { plain: 0, rle: 3, delta: 5, deltaLength: 6, dictionary: 8, byteStreams: 9 } as const;

/** Bounds what the compressor and a reader hold at once. */
const PAGE_BYTES = 1 << 20;

export interface Page {
  /** Rows, or for a dictionary page its entries. */
  count: number;
  body: Uint8Array;
}

export interface ColumnPages {
  encoding: number;
  dictionary?: Page;
  pages: Page[];
  nulls: number;
  /** The least and greatest value, in the plain encoding. */
  extent?: [Uint8Array, Uint8Array];
}

/** Which of a row group's rows have a value. */
class Presence {
  readonly rows: number;
  readonly nulls: number;
  readonly #isNullable: boolean;
  readonly #present: Uint32Array | undefined;

  constructor({ name, nullable = false }: Column, rows: number, values: number, present?: Uint32Array) {
    if (values < rows && !nullable) throw new Error(`The column ${name} cannot hold NULL`);
    this.rows = rows;
    this.nulls = rows - values;
    this.#isNullable = nullable;
    this.#present = present;
  }

  /** The row after the next `values` values from `first` on. */
  rowAfter(first: number, values: number): number {
    if (!this.#present) return first + values;
    let row = first;
    for (let left = values; left > 0; row++) left -= this.#present[row];
    return row;
  }

  page(writeValues: (body: ByteBuffer) => void, first = 0, end = this.rows, capacity?: number): Page {
    const body = new ByteBuffer(capacity);
    if (this.#isNullable) {
      body.claim(4);
      if (this.#present) writeHybrid(body, this.#present.subarray(first, end), 1);
      else writeRun(body, this.nulls === 0 ? 1 : 0, end - first, 1);
      body.view.setUint32(0, body.length - 4, true);
    }
    writeValues(body);
    return { count: end - first, body: body.contents() };
  }
}

export function pagesOf(column: Column, rows: number, values: ColumnValues): ColumnPages {
  if (values.form === "coded") return codedPages(column, rows, values.entries, values.codes);
  const { length } = values.form === "bytes" ? values.ends : values.form === "micros" ? values.micros : values.numbers;
  if (length === 0) return nullPages(column, rows);
  const presence = new Presence(column, rows, length, values.present);
  if (values.form === "micros") return microsPages(presence, values.micros);
  if (values.form === "numbers") return numberPages(column.type, presence, values.numbers);
  const dictionary = values.mayRepeat ? textDictionary(values) : undefined;
  return dictionary ? dictionaryPages(presence, dictionary) : bytesPages(presence, values);
}

function onePage(presence: Presence, encoding: number, writeValues: (body: ByteBuffer) => void): ColumnPages {
  return { encoding, pages: [presence.page(writeValues)], nulls: presence.nulls };
}

function nullPages(column: Column, rows: number): ColumnPages {
  return onePage(new Presence(column, rows, 0), Encoding.plain, () => {});
}

/** Without codes, every value is the one entry. */
function dictionaryPages(
  presence: Presence,
  { entries, count, codes }: Omit<Dictionary<Uint8Array>, "codes"> & { codes?: Uint32Array },
): ColumnPages {
  const width = Math.max(1, bitWidth(count - 1));
  const pages = onePage(presence, Encoding.dictionary, (body) => {
    body.appendByte(width);
    if (codes) writeHybrid(body, codes, width);
    else writeRun(body, 0, presence.rows, width);
  });
  return { ...pages, dictionary: { count, body: entries } };
}

function codedPages(column: Column, rows: number, given: readonly Entry[], givenCodes?: Uint32Array): ColumnPages {
  const distinct = [...new Set(givenCodes ? given : given.slice(0, 1))];
  const entries = distinct.filter((entry) => entry !== null);
  if (entries.length === 0) return nullPages(column, rows);
  const varying = givenCodes && distinct.length > 1 ? recoded(given, givenCodes, entries) : undefined;
  if (varying?.codes.length === 0) return nullPages(column, rows);
  const presence = new Presence(column, rows, varying?.codes.length ?? rows, varying?.present);
  const dictionary = { entries: plain(column.type, entries), count: entries.length, codes: varying?.codes };
  const extent = column.type === "text" ? undefined : extentOf(column.type, Float64Array.from(entries, Number));
  return { ...dictionaryPages(presence, dictionary), extent };
}

function recoded(given: readonly Entry[], givenCodes: Uint32Array, entries: readonly Entry[]) {
  const places = new Map(entries.map((entry, place) => [entry, place]));
  const codeOf = Int32Array.from(given, (entry) => places.get(entry) ?? -1);
  const [codes, present] = [new Uint32Array(givenCodes.length), new Uint32Array(givenCodes.length)];
  let count = 0;
  for (let row = 0; row < givenCodes.length; row++) {
    if (codeOf[givenCodes[row]] < 0) continue;
    present[row] = 1;
    codes[count++] = codeOf[givenCodes[row]];
  }
  return { codes: codes.subarray(0, count), present };
}

function numberPages(type: ColumnType, presence: Presence, numbers: Float64Array): ColumnPages {
  if (type === "boolean") {
    const bits = new Uint32Array(numbers);
    return onePage(presence, Encoding.plain, (body) => writeBits(body, bits, 1, Math.ceil(bits.length / 8)));
  }
  const dictionary = numberDictionary(numbers);
  const extent = extentOf(type, dictionary?.entries ?? numbers);
  if (dictionary) {
    return { ...dictionaryPages(presence, { ...dictionary, entries: plain(type, dictionary.entries) }), extent };
  }
  const pages =
    type === "double"
      ? onePage(presence, Encoding.byteStreams, (body) => writeByteStreams(body, numbers))
      : onePage(presence, Encoding.delta, (body) => writeDeltas(body, numbers));
  return { ...pages, extent };
}

function writeByteStreams(body: ByteBuffer, numbers: Float64Array): void {
  const source = new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);
  let at = body.claim(source.length);
  const { bytes } = body;
  for (let stream = 0; stream < 8; stream++) {
    for (let from = stream; from < source.length; from += 8) bytes[at++] = source[from];
  }
}

function microsPages(presence: Presence, micros: BigInt64Array): ColumnPages {
  const bytes = new Uint8Array(micros.buffer, micros.byteOffset, micros.byteLength);
  let [least, most] = [0, 0];
  for (let at = 1; at < micros.length; at++) {
    if (micros[at] < micros[least]) least = at;
    else if (micros[at] > micros[most]) most = at;
  }
  const valueAt = (at: number) => Uint8Array.from(bytes.subarray(at * 8, at * 8 + 8));
  return {
    ...onePage(presence, Encoding.plain, (body) => body.append(bytes)),
    extent: [valueAt(least), valueAt(most)],
  };
}

/** The lengths, then the bytes end to end, which is also how `bytesOf` fetches them fastest. */
function bytesPages(presence: Presence, { bytes, ends }: PackedBytes): ColumnPages {
  const pages: Page[] = [];
  for (let first = 0, row = 0; first < ends.length; ) {
    const start = first === 0 ? 0 : ends[first - 1];
    const lengths = lengthsOfPage(ends.subarray(first), start);
    const next = first + lengths.length;
    const endRow = next === ends.length ? presence.rows : presence.rowAfter(row, lengths.length);
    const writeValues = (body: ByteBuffer) => {
      writeDeltas(body, lengths);
      body.append(bytes, start, ends[next - 1]);
    };
    pages.push(presence.page(writeValues, row, endRow, ends[next - 1] - start + 5 * (endRow - row) + 1024));
    [first, row] = [next, endRow];
  }
  return { encoding: Encoding.deltaLength, pages, nulls: presence.nulls };
}

function lengthsOfPage(ends: Uint32Array, start: number): Float64Array {
  const lengths = new Float64Array(ends.length);
  let count = 0;
  for (let end = start; count < ends.length && end - start < PAGE_BYTES; end = ends[count++]) {
    lengths[count] = ends[count] - end;
  }
  return lengths.subarray(0, count);
}

function plain(type: ColumnType, values: Iterable<string | number>): Uint8Array {
  const output = new ByteBuffer(64);
  for (const value of values) {
    if (typeof value === "string") output.appendString(value);
    else if (type === "double") output.appendDouble(value);
    else if (type === "int64") output.appendUint64(value);
    else output.appendUint32(value);
  }
  return output.contents();
}

/** None if there is a NaN, which readers order in different ways. */
function extentOf(type: ColumnType, numbers: Float64Array): ColumnPages["extent"] {
  let least = numbers[0];
  let most = least;
  for (let at = 0; at < numbers.length; at++) {
    const value = numbers[at];
    if (value < least) least = value;
    else if (value > most) most = value;
    else if (Number.isNaN(value)) return undefined;
  }
  return [plain(type, [least === 0 ? -0 : least]), plain(type, [most === 0 ? 0 : most])];
}
