const BACKSLASH = 0x5c;
const SMALL_U = 0x75;
const CAPITAL_U = 0x55;

const HEX_VALUES = Int8Array.from({ length: 256 }, (_, byte) => {
  const value = Number.parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(value) ? -1 : value;
});
const LETTER_ESCAPES = Int8Array.from(
  { length: 256 },
  (_, byte) => "\t\b\n\r\f\"'\\"["tbnrf\"'\\".indexOf(String.fromCharCode(byte))]?.charCodeAt(0) ?? -1,
);

export function isNumericEscape(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === BACKSLASH && (bytes[at + 1] === SMALL_U || bytes[at + 1] === CAPITAL_U);
}

/** The character that the escape at `at` stands for, or -1. An escaped surrogate pair counts as one escape. */
export function escapedCodePoint(bytes: Uint8Array, at: number): number {
  if (!isNumericEscape(bytes, at)) return LETTER_ESCAPES[bytes[at + 1]] ?? -1;
  const first = numericValue(bytes, at);
  if (first < 0xd800 || first > 0xdfff) return first > 0x10ffff ? -1 : first;
  const next = at + singleLength(bytes, at);
  const second = first < 0xdc00 && isNumericEscape(bytes, next) ? numericValue(bytes, next) : -1;
  return second >= 0xdc00 && second <= 0xdfff ? 0x10000 + ((first - 0xd800) << 10) + (second - 0xdc00) : -1;
}

/** The offset after the valid escape at `at`, which stands for `codePoint`. */
export function escapeEnd(bytes: Uint8Array, at: number, codePoint: number): number {
  const end = at + singleLength(bytes, at);
  return codePoint > 0xffff && numericValue(bytes, at) !== codePoint ? end + singleLength(bytes, end) : end;
}

/** Decodes a range whose escapes are known to be valid, and returns its new end. UTF-8 is never the longer form. */
export function decodeInPlace(bytes: Uint8Array, start: number, end: number): number {
  let written = start;
  for (let at = start; at < end; ) {
    if (bytes[at] === BACKSLASH) {
      const codePoint = escapedCodePoint(bytes, at);
      at = escapeEnd(bytes, at, codePoint);
      written = writeUtf8(bytes, written, codePoint);
    } else {
      bytes[written++] = bytes[at++];
    }
  }
  return written;
}

function singleLength(bytes: Uint8Array, at: number): number {
  if (bytes[at + 1] === SMALL_U) return 6;
  return bytes[at + 1] === CAPITAL_U ? 10 : 2;
}

function numericValue(bytes: Uint8Array, at: number): number {
  const end = at + singleLength(bytes, at);
  if (end > bytes.length) return -1;
  let value = 0;
  for (let index = at + 2; index < end; index++) {
    const digit = HEX_VALUES[bytes[index]];
    if (digit < 0) return -1;
    value = value * 16 + digit;
  }
  return value;
}

function writeUtf8(bytes: Uint8Array, at: number, codePoint: number): number {
  if (codePoint < 0x80) {
    bytes[at] = codePoint;
    return at + 1;
  }
  const length = codePoint < 0x800 ? 2 : codePoint < 0x10000 ? 3 : 4;
  bytes[at] = (0xf00 >> length) | (codePoint >> (6 * (length - 1)));
  for (let index = 1; index < length; index++) {
    bytes[at + index] = 0x80 | ((codePoint >> (6 * (length - 1 - index))) & 0x3f);
  }
  return at + length;
}
