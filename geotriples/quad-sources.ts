import type { Piece, QuadSource } from "../loader/index.ts";
import { type Job, loadStatements } from "./processor/jobs.ts";
import type { Plan } from "./processor/plan.ts";
import type { Run } from "./run.ts";

/** The statements of some plans, for the loader. The run finishes with the last of their pieces. */
export function quadSourcesOf(plans: readonly Plan[], run: Run, graph: string | undefined): QuadSource[] {
  let unread = plans.reduce((sum, { jobs }) => sum + jobs.length, 0);
  const pieceOf = (job: Job, label: string): Piece => ({
    bytes: job.bytes,
    async read(executor, target, options) {
      const { report, problems } = await executor.run(loadStatements, { job, target }, options);
      run.remarks.add(problems.remarks);
      if (--unread === 0) run.finish();
      const skipped = problems.skipped.map(({ source, line, reason }) => ({
        line,
        reason: source === label ? reason : `in ${source}: ${reason}`,
      }));
      // Rows are numbered within their whole source already, so no lines are passed on.
      return { ...report, lines: 0, errors: [...skipped, ...report.errors] };
    },
  });
  return plans.map(({ label, jobs }) => ({
    label,
    graph,
    bytes: jobs.reduce((sum, job) => sum + job.bytes, 0),
    async *pieces() {
      yield* jobs.map((job) => pieceOf(job, label));
    },
  }));
}
