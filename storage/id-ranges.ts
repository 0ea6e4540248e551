// Sets of ids as sorted lists of disjoint ranges.
import type { IdRange } from "./format.ts";

/** More ranges than this cost more in scans than they save in row groups, and so does a narrower gap. */
const MOST_RANGES = 24;
const NARROWEST_GAP = 32_768;

/** Exactly the ids of the given ranges. */
export function mergeRanges(given: readonly IdRange[], bridgedGap = 1): IdRange[] {
  const merged: [number, number][] = [];
  for (const [first, last] of given.toSorted((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first - previous[1] <= bridgedGap) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

/** A few ranges that cover the given ones: only the widest gaps stay open. */
export function uniteRanges(given: readonly IdRange[]): IdRange[] {
  const ranges = mergeRanges(given, NARROWEST_GAP);
  const gaps = ranges.slice(1).map((range, at) => range[0] - ranges[at][1]);
  return ranges.length <= MOST_RANGES ? ranges : mergeRanges(ranges, gaps.sort((a, b) => b - a)[MOST_RANGES - 1]);
}

export function intersectRanges(a: readonly IdRange[], b: readonly IdRange[]): IdRange[] {
  const common: IdRange[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; a[i][1] < b[j][1] ? i++ : j++) {
    const range: IdRange = [Math.max(a[i][0], b[j][0]), Math.min(a[i][1], b[j][1])];
    if (range[0] <= range[1]) common.push(range);
  }
  return common;
}

export function meetsAny(ranges: readonly IdRange[], [first, last]: IdRange): boolean {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ranges[middle][1] < first) low = middle + 1;
    else high = middle;
  }
  return low < ranges.length && ranges[low][0] <= last;
}

export function idsIn(ranges: readonly IdRange[]): number {
  return ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0);
}

/** The place of the last of the ascending `starts` that is not above `value`. */
export function placeAmong(starts: readonly number[], value: number): number {
  let low = 0;
  for (let high = starts.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (starts[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}
