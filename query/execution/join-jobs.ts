import type { Box, SpatialTest } from "../../geometry/index.ts";
import { boxesInReach } from "../spatial-conditions.ts";
import type { GeometryPart } from "./geometry-parts.ts";
import type { JoinJob } from "./join-task.ts";

/** A join of fewer geometries than this is over before a second task would have started. */
const WORTH_SHARING = 5000;

function meet(a: Box, b: Box): boolean {
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}

function countOf(parts: readonly GeometryPart[]): number {
  return parts.reduce((sum, part) => sum + part.count, 0);
}

/** A job for each part of the larger side, with the other side's parts whose boxes are in reach of it. */
export function planJoinJobs(
  left: readonly GeometryPart[],
  right: readonly GeometryPart[],
  test: SpatialTest,
  workers: number,
) {
  const partIsLeft = countOf(left) >= countOf(right);
  const [larger, smaller] = partIsLeft ? [left, right] : [right, left];
  const reaches = smaller.map(({ box }) => (box ? boxesInReach(box, test) : []));
  const jobs = larger
    .map((part): Pick<JoinJob, "part" | "partIsLeft" | "others"> => {
      const { box, hasEmpty } = part;
      const others = smaller.filter(
        (other, at) => (hasEmpty && other.hasEmpty) || (box && reaches[at].some((reach) => meet(reach, box))),
      );
      return { part, partIsLeft, others };
    })
    .filter((job) => job.others.length > 0);
  const isHeavy = countOf(smaller) > 1 && countOf(larger) >= WORTH_SHARING;
  const shares = isHeavy ? Math.ceil(workers / Math.max(1, jobs.length)) : 1;
  if (shares === 1) return jobs;
  return jobs.flatMap((job) =>
    Array.from({ length: shares }, (_, index) => ({ ...job, part: { ...job.part, share: { index, of: shares } } })),
  );
}
