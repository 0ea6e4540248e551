import { expect, it } from "vitest";
import { planJoinJobs } from "../../../query/execution/join-jobs.ts";
import { sharedOut } from "../../../query/execution/row-shares.ts";

const COUNTS = [22_000, 31_000, 33_000, 32_000, 24_000, 38_000, 20_000];
const parts = COUNTS.map((count, at) => ({ kind: "batch", path: `${at}`, count, box: [0, 0, 1, 1], hasEmpty: false }));
const intersects = { kind: "relation", relation: "sfIntersects" };

const plannedParts = (workers) =>
  planJoinJobs(parts, parts, intersects, workers).map(({ pairings }) => pairings[0].part);
const rowsOf = ({ count, share }) => sharedOut(undefined, count, share) ?? new Uint8Array(count).fill(1);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

it.each([2, 3, 8, 44])("gives each geometry to exactly one task on a cluster of %i", (concurrency) => {
  const times = COUNTS.map((count) => new Uint8Array(count));
  for (const part of plannedParts({ concurrency, isRemote: true })) {
    for (const [row, isTaken] of rowsOf(part).entries()) times[part.path][row] += isTaken;
  }
  expect(times.map((rows) => rows.every((taken) => taken === 1))).toEqual(COUNTS.map(() => true));
});

it.each([2, 3, 8, 44])("leaves a cluster of %i little idle time at the end of a large join", (concurrency) => {
  const work = new Array(concurrency).fill(0);
  for (const part of plannedParts({ concurrency, isRemote: true })) {
    work[work.indexOf(Math.min(...work))] += sum(rowsOf(part));
  }
  expect(Math.max(...work) / (sum(COUNTS) / concurrency)).toBeLessThan(1.07);
});

it("sends the local pool fewer tasks than a cluster", () => {
  expect(plannedParts({ concurrency: 2 }).length).toBeLessThan(plannedParts({ concurrency: 2, isRemote: true }).length);
});
