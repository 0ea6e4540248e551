import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { PairWriter, sortPairs } from "../../loader/index.ts";
import { ROW_BYTES } from "../../loader/quad-rows.ts";
import { readParquet, sql, withTaskSession } from "../../storage/index.ts";
import { inlineExecutor } from "../../workers/index.ts";
import { temporaryFolder } from "../interlink/linking-store.ts";

/** Ids on both sides of it differ in both of their halves. */
const BOUNDARY = 2 ** 32;

function sorted(batches, triplesPerRange, repeats, areKept = false) {
  const scratch = temporaryFolder();
  const scratchPath = () => join(scratch, randomUUID());
  const files = batches.map((pairs) => {
    const writer = new PairWriter(scratchPath());
    for (const [s, o, bits] of pairs) writer.add(s, o, bits);
    return writer.close();
  });
  const settings = { executor: inlineExecutor, memory: 2 ** 30, partitionBytes: triplesPerRange * ROW_BYTES };
  return sortPairs({ files, repeats, areKept, scratchPath }, settings);
}

async function pairsIn({ path }) {
  const rows = await withTaskSession((session) => session.rows(sql`FROM ${readParquet([path])}`));
  return rows.map(({ s, o, bits }) => [s, o, bits]);
}

function united(pairs) {
  const bitsOf = new Map();
  for (const [s, o, bits] of pairs) bitsOf.set(`${s} ${o}`, bitsOf.get(`${s} ${o}`) | bits);
  return [...bitsOf]
    .map(([key, bits]) => [...key.split(" ").map(Number), bits])
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

const triplesOf = (pairs) => pairs.reduce((sum, [, , bits]) => sum + bits.toString(2).replaceAll("0", "").length, 0);

test("ranges of any size give each pair once, in order, with its bits united and counted", async () => {
  const id = fc.oneof(fc.nat(4), fc.integer({ min: BOUNDARY - 4, max: BOUNDARY + 4 }));
  const batch = fc.array(fc.tuple(id, id, fc.integer({ min: 1, max: 1023 })), {
    minLength: 1,
    maxLength: 60,
    size: "max",
  });
  const check = async (batches, triplesPerRange) => {
    const files = await sorted(batches, triplesPerRange, true);
    const contents = await Promise.all(files.map(pairsIn));
    expect(contents.flat()).toEqual(united(batches.flat()));
    expect(files.map(({ triples }) => triples)).toEqual(contents.map(triplesOf));
    for (const [at, { tallies }] of files.entries()) {
      const tallied = tallies.flatMap(({ bits, pairs }) => Array(pairs).fill(bits));
      expect(tallied.sort()).toEqual(contents[at].map(([, , bits]) => bits).sort());
    }
  };
  const property = fc.asyncProperty(fc.array(batch, { maxLength: 4 }), fc.integer({ min: 1, max: 300 }), check);
  await fc.assert(property, { seed: 1, numRuns: 30, examples: [[[], 1]] });
});

test("long files of pairs and their inverses are cut evenly, and skipping row groups loses none", async () => {
  const count = 80_000;
  const pairs = Array.from({ length: count }, (_, n) => [
    [BOUNDARY - n, BOUNDARY + count + n, 1],
    [BOUNDARY + count + n, BOUNDARY - n, 2],
  ]).flat();
  const files = await sorted([pairs.slice(0, 150_000), pairs.slice(150_000)], count / 2, false);
  expect(files).toHaveLength(4);
  for (const { triples } of files) expect(Math.abs(triples / (count / 2) - 1)).toBeLessThan(0.25);
  expect((await Promise.all(files.map(pairsIn))).flat().join(" ") === united(pairs).join(" ")).toBe(true);
});

test("files that are to be kept come with their size and checksum", async () => {
  const pairs = Array.from({ length: 200 }, (_, n) => [n, n + 1, 1]);
  const files = await sorted([pairs], 50, false, true);
  expect(files.length).toBeGreaterThan(1);
  for (const { path, seal } of files) {
    const contents = readFileSync(path);
    expect(seal).toMatchObject({ bytes: contents.length, crc32: crc32(contents) });
  }
});
