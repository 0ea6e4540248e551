import { afterAll, expect, test } from "vitest";
import { openTestStore, removeTestStores } from "../query/test-store.ts";
import { expectedPairs, gridStatements, POINTS_IN_SQUARES, pairsOf } from "./sample-data.ts";

afterAll(removeTestStores);

test("workers that share one partition of a join find every pair, though its last block is short", async () => {
  const side = 71;
  const store = await openTestStore({ workers: 2 });
  await store.load({ data: gridStatements(side).join("\n"), format: "nt" });
  expect(pairsOf(await store.select(POINTS_IN_SQUARES))).toEqual(expectedPairs(side));
});
