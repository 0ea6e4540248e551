// Bit flags for what a byte may be in N-Triples. Bytes above 127 are checked as UTF-8 separately.
export const ENDS_IRI = 1;
export const ENDS_STRING = 2;
export const ENDS_LINE = 4;
export const LETTER = 8;
export const DIGIT = 16;
export const IN_SCHEME = 32;
export const IN_LABEL = 64;

export const BYTE_CLASSES = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  return (
    (byte <= 0x20 || '<>"{}|^`\\'.includes(character) ? ENDS_IRI : 0) |
    ('"\\\r\n'.includes(character) ? ENDS_STRING : 0) |
    ("\r\n".includes(character) ? ENDS_LINE : 0) |
    (/[A-Za-z]/.test(character) ? LETTER : 0) |
    (/\d/.test(character) ? DIGIT : 0) |
    (/[A-Za-z\d+.-]/.test(character) ? IN_SCHEME : 0) |
    (byte > 127 || /[\w.-]/.test(character) ? IN_LABEL : 0)
  );
});

/** The flags of two bytes together, which halves the look-ups in a long run. */
const PAIR_CLASSES = new Uint8Array(65536);
for (let pair = 0; pair < 65536; pair++) PAIR_CLASSES[pair] = BYTE_CLASSES[pair & 255] | BYTE_CLASSES[pair >> 8];

/** The offset of the first byte from `start` that has the flag, or the length. `view` covers the same memory. */
export function findClass(bytes: Uint8Array, view: DataView, start: number, flag: number): number {
  const pairs = PAIR_CLASSES;
  const length = bytes.length;
  let at = start;
  for (; at + 8 <= length; at += 8) {
    const low = view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    if ((pairs[low & 0xffff] | pairs[low >>> 16]) & flag) break;
    if ((pairs[high & 0xffff] | pairs[high >>> 16]) & flag) {
      at += 4;
      break;
    }
  }
  while (at < length && (BYTE_CLASSES[bytes[at]] & flag) === 0) at++;
  return at;
}
