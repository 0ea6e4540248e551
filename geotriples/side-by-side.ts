import type { Run } from "./run.ts";

/** Runs a few at a time, keeping their order. A failure is thrown once none is still running. */
export async function sideBySide<Item, Result>(
  items: readonly Item[],
  run: Run,
  work: (item: Item) => Promise<Result>,
) {
  const results = new Array<Result>(items.length);
  const failures: unknown[] = [];
  let next = 0;
  const lane = async () => {
    while (next < items.length && failures.length === 0) {
      const at = next++;
      results[at] = await work(items[at]);
    }
  };
  await Promise.all(
    Array.from({ length: run.executor.concurrency * 2 }, () => lane().catch((error) => failures.push(error))),
  );
  if (failures.length > 0) throw failures[0];
  return results;
}
