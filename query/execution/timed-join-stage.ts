import type { SpatialTest } from "../../geometry/index.ts";
import { type IdRange, readParquet, sql, writeScratchTable } from "../../storage/index.ts";
import { runAll } from "../../workers/index.ts";
import type { StageResult, TimedSide } from "../translator/index.ts";
import { joinTimed, type TimedJoinJob, type TimedSlice } from "./timed-join-task.ts";
import { executorFor, partitionsOf, type StageSetting } from "./worker-stages.ts";

/** How many solutions of either side one task holds. */
const MOST_ROWS = 100_000;
const FEWEST_ROWS = 2048;

export async function runTimedJoin(
  setting: StageSetting,
  sides: readonly TimedSide[],
  test: SpatialTest,
  gap: IdRange,
) {
  const { session, signal, scratchPath } = setting;
  const [left, right] = [await writeSide(setting, sides[0]), await writeSide(setting, sides[1])];
  const executor = executorFor(setting, left.inputs.end + right.inputs.end);
  const step = Math.ceil(Math.min(MOST_ROWS, Math.max(FEWEST_ROWS, left.inputs.end / executor.concurrency / 2)));
  const [leftTimes, rightTimes] = [left, right].map(({ times }) => readParquet([times]));
  const runs = await session.rows<{ run: number; first: number; end: number }>(sql`
    WITH
      runs AS (
        SELECT key // ${step} AS run, min(time) - ${gap[1]} AS earliest, max(time) - ${gap[0]} AS latest
        FROM ${leftTimes} GROUP BY run
      ),
      instants AS (SELECT time, min(key) AS first, max(key) + 1 AS "end" FROM ${rightTimes} GROUP BY time)
    SELECT run, starts.first, ends."end" FROM runs
    ASOF JOIN instants starts ON earliest <= starts.time
    ASOF JOIN instants ends ON latest >= ends.time`);
  const part = (side: TimedSlice, first: number, end: number) => ({ ...side, inputs: { ...side.inputs, first, end } });
  const jobs = runs.flatMap(({ run, first, end }) =>
    Array.from(
      { length: Math.max(0, Math.ceil((end - first) / MOST_ROWS / 2)) },
      (_, at): TimedJoinJob => ({
        left: part(left, run * step, (run + 1) * step),
        right: part(right, first + at * MOST_ROWS * 2, Math.min(end, first + (at + 1) * MOST_ROWS * 2)),
        test,
        gap,
        output: scratchPath(),
      }),
    ),
  );
  const counts = await runAll(executor, joinTimed, jobs, { signal });
  const result: StageResult = {
    table: readParquet(jobs.map((job) => job.output)),
    rows: counts.reduce((sum, count) => sum + count, 0),
  };
  return { ...result, tasks: jobs.length };
}

async function writeSide(
  { snapshot, session, cacheBytes, scratchPath }: StageSetting,
  side: TimedSide,
): Promise<TimedSlice> {
  const { program, inputCount, inputs = sql`` } = side.computation;
  const [path, times] = [scratchPath(), scratchPath()];
  const rows = await writeScratchTable(session, path, inputs);
  await writeScratchTable(session, times, side.times);
  const partitions = partitionsOf(snapshot);
  return { program, inputCount, cacheBytes, partitions, times, inputs: { path, by: "key", first: 0, end: rows } };
}
