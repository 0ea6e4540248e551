// The grid that weights count tiles in. It is only arithmetic: no tile is ever listed, so no box can blow it up.
import { type Box, initGeometry, UNBOUNDED_BOX } from "../../geometry/index.ts";
import { workerPartitions } from "../../query/index.ts";
import { defineTask } from "../../workers/index.ts";
import { type Members, openMembers } from "../members.ts";
import type { TileSize } from "../options.ts";
import type { Part } from "../parts.ts";

export interface Grid {
  width: number;
  height: number;
  /** How many cover both sides. */
  tiles: number;
}

/** Of boxes along one axis. */
export interface AxisSurvey {
  count: number;
  from: number;
  to: number;
  /** Of their lengths; `least` ignores zeros. */
  sum: number;
  least: number;
  most: number;
}

export type Survey = [x: AxisSurvey, y: AxisSurvey];

const WORLD: Box = [-180, -90, 180, 90];
/** The index rounds outward to 32 bits, which gives a point this much extent, relative to its coordinate. */
const ROUNDING = 2 ** -22;

/** The four sides of each row's box, from the index. NaN for a row that takes no part. */
export function boxesOf({ set, tree, leafRows }: Members): Float32Array {
  const boxes = new Float32Array(4 * set.rowCount).fill(Number.NaN);
  for (let leaf = 0; leaf < leafRows.length; leaf++) {
    const at = 4 * leafRows[leaf];
    for (let axis = 0; axis < 2; axis++) {
      const [from, to] = [tree.boxes[4 * leaf + axis], tree.boxes[4 * leaf + axis + 2]];
      const isUnbounded = to > UNBOUNDED_BOX[2] / 2;
      boxes[at + axis] = isUnbounded ? WORLD[axis] : from;
      boxes[at + axis + 2] = isUnbounded ? WORLD[axis + 2] : to - from <= Math.abs(to) * ROUNDING ? from : to;
    }
  }
  return boxes;
}

// JSON has no infinity.
function emptySurvey(): AxisSurvey {
  return { count: 0, from: Number.MAX_VALUE, to: -Number.MAX_VALUE, sum: 0, least: Number.MAX_VALUE, most: 0 };
}

export function surveyBoxes(boxes: ArrayLike<number>): Survey {
  const along = (axis: number) => {
    const survey = emptySurvey();
    for (let row = 0; row < boxes.length / 4; row++) {
      const [from, to] = [boxes[4 * row + axis], boxes[4 * row + axis + 2]];
      if (Number.isNaN(from)) continue;
      survey.count++;
      survey.from = Math.min(survey.from, from);
      survey.to = Math.max(survey.to, to);
      survey.sum += to - from;
      if (to > from) survey.least = Math.min(survey.least, to - from);
      survey.most = Math.max(survey.most, to - from);
    }
    return survey;
  };
  return [along(0), along(1)];
}

export const surveyPart = defineTask<{ part: Part; cacheBytes: number }, Survey>("interlink.survey", async (job) => {
  await initGeometry();
  const members = await openMembers(job.part, workerPartitions(job.cacheBytes));
  return surveyBoxes(boxesOf(members));
});

function unite(a: AxisSurvey, b: AxisSurvey): AxisSurvey {
  return {
    count: a.count + b.count,
    from: Math.min(a.from, b.from),
    to: Math.max(a.to, b.to),
    sum: a.sum + b.sum,
    least: Math.min(a.least, b.least),
    most: Math.max(a.most, b.most),
  };
}

const SIZES: Record<TileSize, (survey: AxisSurvey) => number> = {
  avg: ({ sum, count }) => sum / count,
  avg2: ({ sum, count }) => sum / count / 2,
  min: ({ least, most }) => Math.min(least, most),
  max: ({ most }) => most,
  none: () => 1,
};

/** Tiles are sized by the source's boxes; if those are points, by the target's; and if those are too, by their spacing. */
export function gridFor(source: readonly Survey[], target: readonly Survey[], tileSize: TileSize): Grid {
  const along = (axis: number) => {
    const sides = [source, target].map((side) => side.map((survey) => survey[axis]).reduce(unite, emptySurvey()));
    const { from, to, count } = sides.reduce(unite);
    const extent = Math.max(0, to - from);
    // Rounding hides the order in which the parts were summed.
    const size =
      [...sides.map(SIZES[tileSize]), extent / Math.sqrt(count)].map(Math.fround).find((one) => one > 0) ?? 1;
    return { size, tiles: extent / size + 1 };
  };
  const [x, y] = [along(0), along(1)];
  return { width: x.size, height: y.size, tiles: x.tiles * y.tiles };
}
