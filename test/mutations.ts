import { Chance } from "./query/generated/chance.ts";

const MORE = Number(process.env.PERIPLUS_TRIALS ?? 1);
const SEED = Number(process.env.PERIPLUS_SEED ?? 1);
const TOKENS = [
  '"',
  "'",
  "\\",
  "<",
  ">",
  "(",
  ")",
  "{",
  "[",
  ",",
  "\0",
  "\n",
  "\r",
  "-",
  "1e999",
  "&x;",
  "\\u",
  "é",
  "\xff",
];
const EXTREMES = [0, 1, 0x7f, 0x80, 0xff];

/** Seeded variations of a valid sample: bytes changed, cut out, repeated or put in. PERIPLUS_TRIALS multiplies them. */
export function* mutationsOf(sample: string | Uint8Array, count: number): Generator<Buffer> {
  const chance = new Chance(SEED);
  const changes = [
    (_, rest) => [Buffer.of(chance.pick(EXTREMES)), rest.subarray(1)],
    (_, rest) => [Buffer.of(chance.below(256)), rest.subarray(1)],
    (_, rest) => [rest.subarray(1 + chance.below(8))],
    (_, rest) => [Buffer.from(chance.pick(TOKENS)), rest],
    (start, rest) => [start.subarray(-1 - chance.below(30)), rest],
    (_, rest) => (chance.happens(0.7) ? [rest] : []),
  ];
  for (let made = 0; made < count * MORE; made++) {
    let bytes = Buffer.from(sample);
    for (let left = 1 + chance.below(3); left > 0; left--) {
      const at = chance.below(bytes.length + 1);
      const start = bytes.subarray(0, at);
      bytes = Buffer.concat([start, ...chance.pick(changes)(start, bytes.subarray(at))]);
    }
    yield bytes;
  }
}
