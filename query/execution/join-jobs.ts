import { boxesMeet } from "../../geometry/index.ts";
import type { Executor } from "../../workers/index.ts";
import { boxesInReach } from "../spatial-conditions.ts";
import type { GeometryPart } from "./geometry-parts.ts";
import type { JoinJob, PairTest } from "./join-task.ts";

/** A join of fewer geometries than this is over before a second task would have started. */
const WORTH_SHARING = 5000;
/** Where both sides are large, partitions differ much in their work. */
const TASKS_A_WORKER = 4;
/** Of an ordinary task's size, for the last ones: the other workers are idle while the very last runs. */
const SMALLEST_TASK = 1 / 4;

function canMatch({ box, hasEmpty }: GeometryPart, { box: among, ...other }: GeometryPart, test: PairTest): boolean {
  if ((hasEmpty && other.hasEmpty) || (test.kind === "exceptions" && test.everyPair)) return true;
  if (!box || !among) return false;
  return (test.kind === "exceptions" ? [box] : boxesInReach(box, test, among)).some((reach) => boxesMeet(reach, among));
}

function countOf(parts: readonly GeometryPart[]): number {
  return parts.reduce((sum, part) => sum + part.count, 0);
}

type Workers = Pick<Executor, "concurrency" | "isRemote">;

interface Meeting {
  part: GeometryPart;
  others: GeometryPart[];
}

/** Pairs each part of the larger side with the other side's parts whose boxes are in reach of it. */
export function planJoinJobs(
  left: readonly GeometryPart[],
  right: readonly GeometryPart[],
  test: PairTest,
  workers: Workers,
): Pick<JoinJob, "pairings" | "partIsLeft" | "others">[] {
  const partIsLeft = countOf(left) >= countOf(right);
  const [larger, smaller] = partIsLeft ? [left, right] : [right, left];
  const meetings = larger
    .map((part) => ({ part, others: smaller.filter((other) => canMatch(other, part, test)) }))
    .filter(({ others }) => others.length > 0);
  const groups =
    countOf(larger) < WORTH_SHARING
      ? bundled(meetings, workers.concurrency)
      : spread(meetings, countOf(smaller), workers);
  return groups.map((group) => {
    const others = [...new Set(group.flatMap((meeting) => meeting.others))];
    const places = new Map(others.map((other, at) => [other, at]));
    const pairings = group.map(({ part, others }) => ({ part, others: others.map((other) => places.get(other) ?? 0) }));
    return { pairings, partIsLeft, others };
  });
}

/** Sending a task takes longer than joining a few geometries, so each worker gets one, with neighbouring parts. */
function bundled(meetings: readonly Meeting[], workers: number): Meeting[][] {
  const size = Math.ceil(meetings.length / workers);
  const count = Math.ceil(meetings.length / Math.max(1, size));
  return Array.from({ length: count }, (_, at) => meetings.slice(at * size, (at + 1) * size));
}

/**
 * A task for each part, or for each share of one that is more than a task's even part of the whole. On a cluster, the
 * tasks of two large sides shrink towards the end, so that what follows one keeps the other workers busy while it runs.
 * The local pool also gets joins of a fraction of a second, which the further tasks would slow by up to a tenth.
 */
function spread(meetings: readonly Meeting[], otherCount: number, { concurrency, isRemote }: Workers): Meeting[][] {
  const isUneven = concurrency > 1 && otherCount >= WORTH_SHARING;
  const tasks = isUneven ? concurrency * TASKS_A_WORKER : concurrency;
  const total = countOf(meetings.map(({ part }) => part));
  let following = total;
  return meetings.flatMap(({ part, others }) => {
    following -= part.count;
    const size = isUneven && isRemote ? taperedSize(following / concurrency / (total / tasks)) : 1;
    const shares = otherCount > 1 ? Math.ceil((tasks * part.count) / total / size) : 1;
    return (shares > 1 ? sharesOf(part, shares) : [part]).map((share) => [{ part: share, others }]);
  });
}

/** Both in ordinary tasks. */
function taperedSize(workLeftForEach: number): number {
  return Math.min(1, Math.max(SMALLEST_TASK, workLeftForEach));
}

/** The origins of each job of a nearest-neighbour join. */
export function planNearestJobs(origins: readonly GeometryPart[], workers: number): GeometryPart[][] {
  const shares = countOf(origins) >= WORTH_SHARING / 10 ? Math.ceil(workers / origins.length) : 1;
  return origins.flatMap((part) => (shares > 1 ? sharesOf(part, shares) : [part])).map((part) => [part]);
}

function sharesOf(part: GeometryPart, count: number): GeometryPart[] {
  return Array.from({ length: count }, (_, index) => ({ ...part, share: { index, of: count } }));
}
