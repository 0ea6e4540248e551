import fc from "fast-check";
import { expect, test } from "vitest";
import { batchesOf } from "../../loader/chunk-batches.ts";

const chunksWith = (counts) => counts.map((nodeCount, at) => ({ nodeCount, at }));
const nodesIn = (chunks) => chunks.reduce((sum, { nodeCount }) => sum + nodeCount, 0);

test("a dense chunk weighs as much as many sparse ones", () => {
  const batches = batchesOf(chunksWith([10, 10, 10, 10, 10, 50]), 2);
  expect(batches.map(nodesIn)).toEqual([50, 50]);
});

test("batches keep the chunks' order, and none is empty or exceeds its share by more than a chunk", () => {
  const counts = fc.array(fc.integer({ min: 1, max: 2 ** 28 }), { minLength: 1, maxLength: 60, size: "max" });
  const check = (sizes, most) => {
    const chunks = chunksWith(sizes);
    const batches = batchesOf(chunks, most);
    expect(batches.flat()).toEqual(chunks);
    expect(batches.length).toBeLessThanOrEqual(most);
    for (const batch of batches) {
      expect(batch.length).toBeGreaterThan(0);
      expect(nodesIn(batch)).toBeLessThanOrEqual(nodesIn(chunks) / most + Math.max(...sizes));
    }
  };
  fc.assert(fc.property(counts, fc.integer({ min: 1, max: 80 }), check), { seed: 1 });
});
