/** What engines must agree on: the number of rows, and a digest that ignores their order. */
export interface Answer {
  rows: number;
  digest: string;
}

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const QUOTE = 0x22;
const FNV_BASIS = 0x811c9dc5;

/** Of CSV with a header line. Quotes and carriage returns are skipped, since engines differ in where they put them. */
export async function answerOf(csv: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<Answer> {
  let rows = -1;
  let digest = 0;
  let hash = FNV_BASIS;
  for await (const chunk of csv) {
    for (let i = 0; i < chunk.length; i++) {
      const byte = chunk[i];
      if (byte === LINE_FEED) {
        if (rows++ >= 0) digest = (digest + scramble(hash)) >>> 0;
        hash = FNV_BASIS;
      } else if (byte !== QUOTE && byte !== CARRIAGE_RETURN) {
        hash = Math.imul(hash ^ byte, 0x01000193);
      }
    }
  }
  return { rows: Math.max(rows, 0), digest: digest.toString(16) };
}

/** FNV is nearly linear in its last bytes: without this, rows that swapped their endings could give the same sum. */
function scramble(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 0;
}
