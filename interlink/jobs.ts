import { boxesMeet, reachOf } from "../geometry/index.ts";
import type { GeometryPartitions } from "../storage/index.ts";
import { Candidates } from "./candidates.ts";
import { openMembers, RUNS } from "./members.ts";
import { countOf, type Part } from "./parts.ts";
import type { Criteria } from "./plan.ts";

/** One part of the larger side, and the parts of the other that can meet it. Each pair of geometries is in one job. */
export interface Job {
  part: Part;
  partIsSource: boolean;
  others: Part[];
  criteria: Criteria;
  cacheBytes: number;
}

function canMeet(source: Part, target: Part, { distance, margin = 0, isSelfLink }: Criteria): boolean {
  if (isSelfLink && source.firstRid > target.firstRid) return false;
  if (source.times[0] - target.times[1] > margin || target.times[0] - source.times[1] > margin) return false;
  const reach = distance ? reachOf(source.box, distance.limit, distance.unit, target.box) : [source.box];
  return reach.some((box) => boxesMeet(box, target.box));
}

/** Each part is split by its share of the geometries, so that there are `fewest` jobs or more. */
export function planJobs(
  source: Part[],
  target: Part[],
  criteria: Criteria,
  cacheBytes: number,
  fewest: number,
): Job[] {
  const partIsSource = countOf(source) >= countOf(target);
  const [larger, smaller] = partIsSource ? [source, target] : [target, source];
  const jobs = larger
    .map((part): Job => {
      const meets = (other: Part) => (partIsSource ? canMeet(part, other, criteria) : canMeet(other, part, criteria));
      return { part, partIsSource, others: smaller.filter(meets), criteria, cacheBytes };
    })
    .filter((job) => job.others.length > 0);
  const total = countOf(jobs.map((job) => job.part));
  return jobs.flatMap((job) => split(job, Math.ceil((fewest * job.part.count) / total)));
}

/** Shares out a job, which may be a share itself. */
export function split(job: Job, wanted: number): Job[] {
  const { count, share = { index: 0, of: 1 } } = job.part;
  const ways = Math.min(wanted, Math.floor(Math.min(count, RUNS) / share.of));
  if (ways <= 1) return [job];
  return Array.from({ length: ways }, (_, way) => ({
    ...job,
    part: { ...job.part, share: { index: share.index + way * share.of, of: share.of * ways } },
  }));
}

export function affinityOf({ part }: { part: Part }): string {
  return `${part.table} ${part.share?.index}`;
}

/** The job's pairs of parts, opened one after another. */
export async function* candidatesOf(job: Job, cache: GeometryPartitions): AsyncGenerator<Candidates> {
  const own = await openMembers(job.part, cache);
  for (const part of job.others) {
    const other = await openMembers(part, cache);
    yield job.partIsSource ? new Candidates(own, other, job.criteria) : new Candidates(other, own, job.criteria);
  }
}
