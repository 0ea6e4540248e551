// Finds the dictionary of a row group that has few distinct values, and gives up early on one that has many.
import { ByteBuffer } from "../byte-buffer.ts";
import { ByteInterner } from "../byte-interner.ts";
import type { PackedBytes } from "../vectors.ts";

const MOST_ENTRIES = 1024;
const MOST_BYTES = 1 << 18;
/** A dictionary pays when its entries are used this often on average. */
const LEAST_USES = 4;
const SLOT_BITS = 12;

export interface Dictionary<Entries> {
  entries: Entries;
  count: number;
  codes: Uint32Array;
}

const slots = new Uint16Array(1 << SLOT_BITS);

/** Compares bits, so that -0 and NaN keep entries of their own. */
export function numberDictionary(numbers: Float64Array): Dictionary<Float64Array> | undefined {
  const most = Math.min(MOST_ENTRIES, Math.floor(numbers.length / LEAST_USES));
  const words = new Int32Array(numbers.buffer, numbers.byteOffset, numbers.length * 2);
  const known = new Int32Array(most * 2);
  const codes = new Uint32Array(numbers.length);
  let count = 0;
  slots.fill(0);
  for (let row = 0; row < numbers.length; row++) {
    const low = words[row * 2];
    const high = words[row * 2 + 1];
    let slot = Math.imul(Math.imul(low, 0x85ebca6b) ^ high ^ (low >>> 15), 0x9e3779b1) >>> (32 - SLOT_BITS);
    let code = slots[slot] - 1;
    while (code >= 0 && (known[code * 2] !== low || known[code * 2 + 1] !== high)) {
      slot = (slot + 1) & (slots.length - 1);
      code = slots[slot] - 1;
    }
    if (code < 0) {
      if (count === most) return undefined;
      code = count++;
      slots[slot] = count;
      known[code * 2] = low;
      known[code * 2 + 1] = high;
    }
    codes[row] = code;
  }
  return { entries: new Float64Array(known.buffer, 0, count), count, codes };
}

/** The entries come in the plain encoding. */
export function textDictionary({ bytes, ends }: PackedBytes): Dictionary<Uint8Array> | undefined {
  const most = Math.min(MOST_ENTRIES, ends.length / LEAST_USES);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const texts = new ByteInterner();
  const codes = new Uint32Array(ends.length);
  for (let row = 0, start = 0; row < ends.length; start = ends[row++]) {
    codes[row] = texts.intern(view, start, ends[row]) - 1;
    if (texts.count > most || texts.byteLength > MOST_BYTES) return undefined;
  }
  const entries = new ByteBuffer();
  for (let key = 1; key <= texts.count; key++) entries.appendValue(texts.bytes, texts.startOf(key), texts.endOf(key));
  return { entries: entries.contents(), count: texts.count, codes };
}
