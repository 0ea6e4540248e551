import { initGeometry, type SpatialTest, spatialJoin } from "../../geometry/index.ts";
import { type IdRange, ScratchParquet } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import type { KeySummary } from "../translator/index.ts";
import { type GeometryPart, type OpenPart, openPart } from "./geometry-parts.ts";
import { workerPartitions } from "./worker-geometries.ts";

export interface JoinJob {
  /** One part of one side, and the parts of the other side that can meet it. */
  part: GeometryPart;
  partIsLeft: boolean;
  others: GeometryPart[];
  test: SpatialTest;
  cacheBytes: number;
  output: string;
}

export interface JoinOutcome {
  pairs: number;
  left: KeySummary;
  right: KeySummary;
}

/** Writes the keys of the pairs that pass the test. A geometry lies in one part only, so no pair is found twice. */
export const joinParts = defineTask<JoinJob, JoinOutcome>("query.join", async (job) => {
  await initGeometry();
  const cache = workerPartitions(job.cacheBytes);
  const file = new ScratchParquet(job.output, { left_key: "int64", right_key: "int64" });
  const { left_key: leftKeys, right_key: rightKeys } = file.columns;
  const own = withMatches(await openPart(job.part, cache));
  const [ownKeys, otherKeys] = [emptySummary(), emptySummary()];
  for (const part of job.others) {
    const other = withMatches(await openPart(part, cache));
    const [left, right] = job.partIsLeft ? [own, other] : [other, own];
    spatialJoin(left, right, job.test, (leftRow, rightRow) => {
      left.matched[leftRow] = 1;
      right.matched[rightRow] = 1;
      leftKeys.appendUint64(left.keyOf(leftRow));
      rightKeys.appendUint64(right.keyOf(rightRow));
      file.endRow();
    });
    summarise(other, otherKeys);
    other.close();
  }
  summarise(own, ownKeys);
  own.close();
  file.close();
  const [left, right] = job.partIsLeft ? [ownKeys, otherKeys] : [otherKeys, ownKeys];
  return { pairs: file.rowCount, left, right };
});

function withMatches(part: OpenPart) {
  return { ...part, matched: new Uint8Array(part.set.rowCount) };
}

function emptySummary(): KeySummary {
  return { ranges: [], distinct: 0 };
}

/** Keys closer than this lie in the same or the next row group. */
const NEAR_KEYS = 8192;

function summarise({ matched, keyOf }: ReturnType<typeof withMatches>, summary: KeySummary): void {
  let range: [number, number] | undefined;
  for (let row = matched.indexOf(1); row >= 0; row = matched[row + 1] ? row + 1 : matched.indexOf(1, row + 1)) {
    const key = keyOf(row);
    summary.distinct++;
    if (range && key >= range[0] - NEAR_KEYS && key <= range[1] + NEAR_KEYS) {
      range[0] = Math.min(range[0], key);
      range[1] = Math.max(range[1], key);
    } else {
      range = [key, key];
      summary.ranges.push(range as IdRange);
    }
  }
}
