import type { Span } from "./cells.ts";
import type { Times } from "./result.ts";

/** For each of the equal parts of the range, how many rows meet it. */
export function histogramOf(all: Times[], [first, last]: Span, bins: number): number[] {
  const binOf = (time: number) => Math.min(bins - 1, Math.floor(((time - first) / (last - first)) * bins));
  const changes = new Array<number>(bins + 1).fill(0);
  for (const { starts, ends } of all) {
    for (let row = 0; row < starts.length; row++) {
      if (starts[row] > ends[row]) continue;
      changes[binOf(starts[row])]++;
      changes[binOf(ends[row]) + 1]--;
    }
  }
  for (let bin = 1; bin < bins; bin++) changes[bin] += changes[bin - 1];
  return changes.slice(0, bins);
}
