import type { ChunkFiles } from "./chunk.ts";

/**
 * Cuts the chunks, in their order, into at most `most` batches with about equally many nodes. Equally many chunks would
 * not do: one of points has far more nodes than one of large polygons.
 */
export function batchesOf<Chunk extends Pick<ChunkFiles, "nodeCount">>(chunks: readonly Chunk[], most: number) {
  const share = chunks.reduce((sum, { nodeCount }) => sum + nodeCount, 0) / most;
  const batches = Array.from({ length: most }, (): Chunk[] => []);
  let before = 0;
  for (const chunk of chunks) {
    batches[Math.floor((before + chunk.nodeCount / 2) / share)].push(chunk);
    before += chunk.nodeCount;
  }
  return batches.filter((batch) => batch.length > 0);
}
