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

interface Meeting {
  part: GeometryPart;
  others: GeometryPart[];
}

/** Pairs each part of the larger side with the other side's parts whose boxes are in reach of it. */
export function planJoinJobs(
  left: readonly GeometryPart[],
  right: readonly GeometryPart[],
  test: PairTest,
  workers: number,
): Pick<JoinJob, "pairings" | "partIsLeft" | "others">[] {
  const partIsLeft = countOf(left) >= countOf(right);
  const [larger, smaller] = partIsLeft ? [left, right] : [right, left];
  const meetings = larger
    .map((part) => ({ part, others: smaller.filter((other) => canMatch(other, part, test)) }))
    .filter(({ others }) => others.length > 0);
  const groups =
    countOf(larger) < WORTH_SHARING ? bundled(meetings, workers) : spread(meetings, countOf(smaller), workers);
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

/** A task for each part, or for each share of one that is more than a task's even part of the whole. */
function spread(meetings: readonly Meeting[], otherCount: number, workers: number): Meeting[][] {
  const tasks = workers > 1 && otherCount >= WORTH_SHARING ? workers * TASKS_A_WORKER : workers;
  const total = countOf(meetings.map(({ part }) => part));
  return meetings.flatMap(({ part, others }) => {
    const shares = otherCount > 1 ? Math.ceil((tasks * part.count) / total) : 1;
    return (shares > 1 ? sharesOf(part, shares) : [part]).map((share) => [{ part: share, others }]);
  });
}

/** The origins of each job of a nearest-neighbour join. */
export function planNearestJobs(origins: readonly GeometryPart[], workers: number): GeometryPart[][] {
  const shares = countOf(origins) >= WORTH_SHARING / 10 ? Math.ceil(workers / origins.length) : 1;
  return origins.flatMap((part) => (shares > 1 ? sharesOf(part, shares) : [part])).map((part) => [part]);
}

function sharesOf(part: GeometryPart, count: number): GeometryPart[] {
  return Array.from({ length: count }, (_, index) => ({ ...part, share: { index, of: count } }));
}
