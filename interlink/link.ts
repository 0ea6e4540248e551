// One run: find the sides' features, verify pairs of them, and write the links.
import { join } from "node:path";
import { type LoadSettings, mergeWhereDue, sortPairs, taskMemory } from "../loader/index.ts";
import type { Session, Transaction } from "../storage/index.ts";
import { inlineExecutor } from "../workers/index.ts";
import { linkAll } from "./holistic.ts";
import { planJobs } from "./jobs.ts";
import { countLinks, type LinkTable, linkLines, namesOf } from "./link-table.ts";
import type { LinkReport } from "./options.ts";
import { countOf } from "./parts.ts";
import type { LinkPlan } from "./plan.ts";
import { evaluate } from "./progressive/evaluation.ts";
import { linkProgressively } from "./progressive/progressive.ts";
import type { RunContext } from "./run-context.ts";
import { type LinkHost, type OpenSide, openSides, type SideSetting } from "./sides.ts";
import type { Findings } from "./verifier.ts";
import { removeRecords } from "./write-back/records.ts";
import { writeBack } from "./write-back/write-back.ts";

export interface LinkOutcome {
  report: Omit<LinkReport, "seconds">;
  /** Frees what the run before had kept. */
  afterCommit(): Promise<void>;
}

/** Sides up to this size are linked sooner than a worker starts. */
const INLINE_BYTES = 256 * 1024;
const INLINE_PAIRS = 250_000;
const JOBS_PER_WORKER = 2;
const CACHE_SHARE = 0.2;

/** With `write` the links go there as N-Triples, and the transaction is left as it is. */
export async function link(
  transaction: Transaction,
  plan: LinkPlan,
  host: LinkHost,
  write?: (lines: AsyncIterable<Uint8Array>) => Promise<unknown>,
): Promise<LinkOutcome> {
  const scratch = transaction.scratchFolder();
  let files = 0;
  const scratchPath = () => join(scratch, `${files++}.part`);
  const { report, obsolete } = await host.engine.withSession(transaction, async (session) => {
    const { context, source, target } = await begin({ ...host, transaction, session, plan, scratchPath });
    const { findings, ...outcome } = await discover(context, plan);
    const { verifications, qualifying, tasks } = findings;
    context.report("writing", 0);
    const { table, sorted } = await tabulate(context, findings, { source, target }, host.loading, !write);
    const counts = countLinks(sorted, plan.criteria.relations);
    const links = Object.values(counts).reduce((sum, count) => sum + count, 0);
    const failures = await failuresOf(session, findings, table);
    const sides = { source: source.counts, target: target.counts };
    const found = {
      ...sides,
      method: plan.method,
      ...outcome,
      verifications,
      qualifying,
      counts,
      links,
      failures,
      tasks,
    };
    if (write) {
      await write(linkLines(session, table, true));
      return { report: found, obsolete: [] as string[] };
    }
    const areStored = source.isStored && target.isStored;
    const facts = { table, sorted, areStored, objectsMayHaveGeometries: target.mayOwnLiterals };
    const onProgress = ({ fraction }: { fraction: number }) => context.report("writing", fraction);
    const loading = { ...host.loading, onProgress };
    const { written, obsolete } = await writeBack(transaction, session, plan, { ...found, ...facts }, loading);
    return { report: { ...found, written }, obsolete };
  });
  if (!write) await mergeWhereDue(transaction, host.loading);
  // The links are committed by then, whatever happens here, and the next run tidies up again.
  const afterCommit = () =>
    removeRecords(transaction.snapshot.folder, (name) => obsolete.includes(name)).catch(() => {});
  return { report, afterCommit };
}

async function begin(setting: SideSetting): Promise<{ context: RunContext; source: OpenSide; target: OpenSide }> {
  const { plan, loading, session, transaction, scratchPath } = setting;
  const { criteria } = plan;
  const startedAt = Date.now();
  const report: RunContext["report"] = (phase, fraction) => plan.onProgress?.({ phase, fraction });
  report("reading", 0);
  const [source, target = source] = await openSides(setting);
  const isSmall =
    Math.max(source.bytes, target.bytes) <= INLINE_BYTES &&
    countOf(source.parts) * countOf(target.parts) <= INLINE_PAIRS;
  const executor = isSmall ? inlineExecutor : loading.executor;
  const cacheBytes = taskMemory(loading) * CACHE_SHARE;
  const fewest = Math.max(plan.partitions, executor.concurrency > 1 ? executor.concurrency * JOBS_PER_WORKER : 1);
  const jobs = planJobs(source.parts, target.parts, criteria, cacheBytes, fewest);
  const shared = { criteria, jobs, executor, session, cacheBytes, startedAt, scratchPath, report };
  return {
    source,
    target,
    context: { ...shared, source: source.parts, target: target.parts, signal: transaction.signal },
  };
}

async function discover(context: RunContext, { method, progression }: LinkPlan) {
  if (!progression) {
    const findings = await linkAll(context, "verifying");
    return { findings, candidates: findings.verifications };
  }
  const { findings, candidates, outcomes } = await linkProgressively(context, method, progression);
  if (!progression.evaluate) return { findings, candidates };
  const all = findings.verifications === candidates ? findings : await linkAll(context, "evaluating");
  return { findings, candidates, evaluation: evaluate(outcomes, all.qualifying, candidates, method) };
}

async function tabulate(
  { executor, signal, scratchPath }: RunContext,
  { files }: Findings,
  { source, target }: Record<"source" | "target", OpenSide>,
  loading: LoadSettings,
  areKept: boolean,
) {
  // A feature may have been met through several geometries or times.
  const repeats = source.repeats || target.repeats;
  const sorted = await sortPairs({ files, repeats, areKept, scratchPath, signal }, { ...loading, executor });
  const pairs = sorted.map(({ path }) => path);
  const table: LinkTable = { pairs, subjects: source.dictionary, objects: target.dictionary };
  return { table, sorted };
}

async function failuresOf(session: Session, findings: Findings, table: LinkTable): Promise<LinkReport["failures"]> {
  const { failures: count, examples } = findings;
  if (count === 0) return { count, examples: [] };
  const subjects = await namesOf(
    session,
    table.subjects,
    examples.map(({ source }) => source),
  );
  const objects = await namesOf(
    session,
    table.objects,
    examples.map(({ target }) => target),
  );
  const named = examples.map(({ source, target, reason }) => ({
    source: subjects.get(source) ?? "",
    target: objects.get(target) ?? "",
    reason,
  }));
  return { count, examples: named };
}
