import { boxesMeet } from "../../geometry/index.ts";
import { boxesInReach } from "../spatial-conditions.ts";
import type { GeometryPart } from "./geometry-parts.ts";
import type { JoinJob, PairTest } from "./join-task.ts";

/** A join of fewer geometries than this is over before a second task would have started. */
const WORTH_SHARING = 5000;
/** Where both sides are large, partitions differ much in their work, and the last task should be short. */
const TASKS_A_WORKER = 4;

function canMatch({ box, hasEmpty }: GeometryPart, { box: among, ...other }: GeometryPart, test: PairTest): boolean {
  if ((hasEmpty && other.hasEmpty) || (test.kind === "exceptions" && test.everyPair)) return true;
  if (!box || !among) return false;
  return (test.kind === "exceptions" ? [box] : boxesInReach(box, test, among)).some((reach) => boxesMeet(reach, among));
}

function countOf(parts: readonly GeometryPart[]): number {
  return parts.reduce((sum, part) => sum + part.count, 0);
}

/** A job for each part of the larger side, with the other side's parts whose boxes are in reach of it. */
export function planJoinJobs(
  left: readonly GeometryPart[],
  right: readonly GeometryPart[],
  test: PairTest,
  workers: number,
) {
  const partIsLeft = countOf(left) >= countOf(right);
  const [larger, smaller] = partIsLeft ? [left, right] : [right, left];
  const jobs = larger
    .map((part): Pick<JoinJob, "part" | "partIsLeft" | "others"> => {
      return { part, partIsLeft, others: smaller.filter((other) => canMatch(other, part, test)) };
    })
    .filter((job) => job.others.length > 0);
  const isHeavy = countOf(smaller) > 1 && countOf(larger) >= WORTH_SHARING;
  const tasks = workers > 1 && countOf(smaller) >= WORTH_SHARING ? workers * TASKS_A_WORKER : workers;
  const shares = isHeavy ? Math.ceil(tasks / Math.max(1, jobs.length)) : 1;
  if (shares === 1) return jobs;
  return jobs.flatMap((job) => sharesOf(job.part, shares).map((part) => ({ ...job, part })));
}

/** The origins of each job of a nearest-neighbour join. */
export function planNearestJobs(origins: readonly GeometryPart[], workers: number): GeometryPart[][] {
  const shares = countOf(origins) >= WORTH_SHARING / 10 ? Math.ceil(workers / origins.length) : 1;
  return origins.flatMap((part) => (shares > 1 ? sharesOf(part, shares) : [part])).map((part) => [part]);
}

function sharesOf(part: GeometryPart, count: number): GeometryPart[] {
  return Array.from({ length: count }, (_, index) => ({ ...part, share: { index, of: count } }));
}
