// GIA.nt: verifies every candidate.
import { initGeometry } from "../geometry/index.ts";
import { workerPartitions } from "../query/index.ts";
import type { GeometryPartitions } from "../storage/index.ts";
import { defineTask, runAll } from "../workers/index.ts";
import { affinityOf, candidatesOf, type Job, split } from "./jobs.ts";
import type { RunContext } from "./run-context.ts";
import { type Findings, uniteFindings, Verifier } from "./verifier.ts";

interface RelateJob extends Job {
  output?: string;
  /** The job may turn out to be overloaded, and ask to be split. */
  maySplit: boolean;
}

/** A task with many more candidates than this would keep the other workers waiting at the end. */
const CANDIDATES_PER_TASK = 250_000;
const SAMPLES = 32;

export const relateParts = defineTask<RelateJob, Findings | { shares: number }>("interlink.relate", async (job) => {
  await initGeometry();
  const cache = workerPartitions(job.cacheBytes);
  const shares = job.maySplit ? Math.floor((await estimateCandidates(job, cache)) / CANDIDATES_PER_TASK) : 1;
  if (shares > 1) return { shares };
  const verifier = new Verifier(job.output);
  for await (const candidates of candidatesOf(job, cache)) candidates.forEach(verifier.open(candidates));
  return verifier.finish();
});

async function estimateCandidates(job: Job, cache: GeometryPartitions): Promise<number> {
  let count = 0;
  for await (const candidates of candidatesOf(job, cache)) {
    const drivers = Math.min(candidates.source.features.length, candidates.target.features.length);
    const step = Math.ceil(drivers / SAMPLES);
    candidates.forEach((_, others) => {
      count += others.length * step;
    }, step);
  }
  return count;
}

/** With the phase "evaluating" it only counts. */
export async function linkAll(context: RunContext, phase: "verifying" | "evaluating"): Promise<Findings> {
  const { executor, signal } = context;
  const inputsOf = (jobs: readonly Job[], maySplit: boolean) =>
    jobs.map(
      (job): RelateJob => ({ ...job, maySplit, output: phase === "verifying" ? context.scratchPath() : undefined }),
    );
  let [done, planned, shown] = [0, context.jobs.length, 0];
  context.report(phase, 0);
  const outcomes = await runAll(executor, relateParts, inputsOf(context.jobs, true), {
    signal,
    affinityOf,
    followUps(job: RelateJob, outcome) {
      const shares = "shares" in outcome ? split(job, outcome.shares) : [];
      planned += shares.length;
      return inputsOf(shares, false);
    },
    onDone() {
      // Splits add to the work, but progress does not go back.
      shown = Math.max(shown, ++done / planned);
      context.report(phase, shown);
    },
  });
  return uniteFindings(outcomes.filter((outcome) => "files" in outcome));
}
