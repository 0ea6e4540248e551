import { type Geometry, GeometrySet, initGeometry, type SpatialTest, spatialJoin } from "../../geometry/index.ts";
import { doublesOf, type IdRange, readParquet, ScratchParquet, sql, withTaskSession } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import { forEachRow, type ProgramSlice } from "./program-inputs.ts";
import { compileArgument } from "./programs.ts";

/** A run of one side's solutions, whose keys count in the order of their times. */
export interface TimedSlice extends Omit<ProgramSlice, "output"> {
  inputs: NonNullable<ProgramSlice["inputs"]>;
  /** Parquet: (key, time). */
  times: string;
}

export interface TimedJoinJob {
  left: TimedSlice;
  right: TimedSlice;
  test: SpatialTest;
  /** The least and greatest of the left time minus the right, in milliseconds. */
  gap: IdRange;
  output: string;
}

/** An index of fewer geometries costs more to build than the pairs that it spares. */
const FEWEST_IN_PERIOD = 1024;

/** Joins the two runs a period at a time, and tells how many pairs it wrote. */
export const joinTimed = defineTask<TimedJoinJob, number>("query.join-timed", async (job) => {
  await initGeometry();
  const [left, right] = [await readSlice(job.left), await readSlice(job.right)];
  const [least, most] = job.gap;
  const file = new ScratchParquet(job.output, { left_key: "int64", right_key: "int64" });
  for (let start = 0, end = 0, first = 0, last = 0; start < left.times.length; start = end) {
    end = Math.min(start + FEWEST_IN_PERIOD, left.times.length);
    while (end < left.times.length && left.times[end] - left.times[start] <= (most - least) / 2) end++;
    while (first < right.times.length && right.times[first] < left.times[start] - most) first++;
    while (last < right.times.length && right.times[last] <= left.times[end - 1] - least) last++;
    if (first >= last) continue;
    const sets = [left.geometries.slice(start, end), right.geometries.slice(first, last)].map((part) =>
      GeometrySet.of(part),
    );
    spatialJoin({ set: sets[0] }, { set: sets[1] }, job.test, (leftRow, rightRow) => {
      const gap = left.times[start + leftRow] - right.times[first + rightRow];
      if (gap < least || gap > most) return;
      file.columns.left_key.appendUint64(job.left.inputs.first + start + leftRow);
      file.columns.right_key.appendUint64(job.right.inputs.first + first + rightRow);
      file.endRow();
    });
    for (const set of sets) set.dispose();
  }
  file.close();
  return file.rowCount;
});

async function readSlice(slice: TimedSlice): Promise<{ times: number[]; geometries: (Geometry | undefined)[] }> {
  const { first, end } = slice.inputs;
  const evaluate = compileArgument(slice.program, "geometry");
  const geometries: (Geometry | undefined)[] = [];
  await forEachRow({ ...slice, output: "" }, (_, inputs) => geometries.push(evaluate(inputs) as Geometry | undefined));
  const times: number[] = [];
  await withTaskSession(async (session) => {
    const query = sql`SELECT time FROM ${readParquet([slice.times])} WHERE key >= ${first} AND key < ${end}`;
    for await (const chunk of session.chunks(query)) times.push(...doublesOf(chunk, 0));
  });
  return { times, geometries };
}
