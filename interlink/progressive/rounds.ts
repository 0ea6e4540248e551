// Verifies given pairs, shared out by the partitions that they lie in.

import { writeFileSync } from "node:fs";
import { IntList, initGeometry } from "../../geometry/index.ts";
import { workerPartitions } from "../../query/index.ts";
import { draftOf, placeAmong } from "../../storage/index.ts";
import { defineTask, runAll } from "../../workers/index.ts";
import { Candidates } from "../candidates.ts";
import { affinityOf } from "../jobs.ts";
import { openMembers, readDoubles } from "../members.ts";
import { countOf, type Part } from "../parts.ts";
import type { Criteria } from "../plan.ts";
import type { RunContext } from "../run-context.ts";
import { type Findings, uniteFindings, Verifier } from "../verifier.ts";
import type { Pairs } from "./schedule.ts";

export const Outcome = { unverified: 0, unrelated: 1, qualified: 2 } as const;

interface VerifyJob {
  /** Of the larger side, and of the smaller one, which drives. */
  part: Part;
  driver: Part;
  sourceDrives: boolean;
  /** A file with two doubles for each pair: its row in `driver`, by which they are sorted, and its row in `part`. */
  pairs: string;
  criteria: Criteria;
  cacheBytes: number;
  /** By `Date.now`. */
  deadline?: number;
  output: string;
}

/** The clock is read after at most this many pairs. */
const PAIRS_AT_ONCE = 256;
/** Fewer pairs than this are not worth a task of their own. */
const FEWEST_PAIRS = 2048;

/** Also gives the `Outcome` of each pair, as a byte in base 64. */
export const verifyPairs = defineTask<VerifyJob, Findings & { outcomes: string }>("interlink.verify", async (job) => {
  await initGeometry();
  const { sourceDrives, deadline = Number.POSITIVE_INFINITY } = job;
  const cache = workerPartitions(job.cacheBytes);
  const [driver, other] = [await openMembers(job.driver, cache), await openMembers(job.part, cache)];
  const [source, target] = sourceDrives ? [driver, other] : [other, driver];
  const pairs = readDoubles(job.pairs);
  const outcomes = new Uint8Array(pairs.length / 2);
  const pairOfRow = new Uint32Array(other.set.rowCount);
  // How far a run gets by the deadline varies, so each reports a file of its own.
  const verifier = new Verifier(draftOf(job.output));
  const verify = verifier.open(new Candidates(source, target, job.criteria, sourceDrives), (sourceRow, targetRow) => {
    outcomes[pairOfRow[sourceDrives ? targetRow : sourceRow]] = Outcome.qualified;
  });
  const others = new IntList();
  for (let at = 0; at < outcomes.length && Date.now() < deadline; ) {
    const row = pairs[2 * at];
    for (others.length = 0; pairs[2 * at] === row && others.length < PAIRS_AT_ONCE; at++) {
      others.push(pairs[2 * at + 1]);
      pairOfRow[pairs[2 * at + 1]] = at;
      outcomes[at] = Outcome.unrelated;
    }
    verify(row, others);
  }
  return { ...verifier.finish(), outcomes: Buffer.from(outcomes).toString("base64") };
});

/** Gives an `Outcome` for each pair. Only a deadline leaves any unverified. */
export async function verifyRound(context: RunContext, { sources, targets }: Pairs, deadline?: number) {
  const { executor, signal, criteria, cacheBytes } = context;
  const sourceDrives = countOf(context.source) <= countOf(context.target);
  const [drivers, parts] = sourceDrives ? [context.source, context.target] : [context.target, context.source];
  const [driverRids, otherRids] = sourceDrives ? [sources, targets] : [targets, sources];
  const [driverStarts, partStarts] = [drivers, parts].map((side) => side.map(({ firstRid }) => firstRid));
  const groups = new Map<number, number[]>();
  for (let at = 0; at < sources.length; at++) {
    const key = placeAmong(partStarts, otherRids[at]) * drivers.length + placeAmong(driverStarts, driverRids[at]);
    const group = groups.get(key) ?? [];
    if (group.push(at) === 1) groups.set(key, group);
  }
  const most = Math.max(FEWEST_PAIRS, Math.ceil(sources.length / executor.concurrency / 2));
  const batches = [...groups].flatMap(([key, group]) => {
    const [part, driver] = [parts[Math.floor(key / drivers.length)], drivers[key % drivers.length]];
    group.sort((a, b) => driverRids[a] - driverRids[b]);
    return Array.from({ length: Math.ceil(group.length / most) }, (_, number) => {
      const places = group.slice(number * most, (number + 1) * most);
      const rows = new Float64Array(2 * places.length);
      for (let at = 0; at < places.length; at++) {
        rows[2 * at] = driverRids[places[at]] - driver.firstRid;
        rows[2 * at + 1] = otherRids[places[at]] - part.firstRid;
      }
      const [pairs, output] = [context.scratchPath(), context.scratchPath()];
      writeFileSync(pairs, rows);
      return { places, job: { part, driver, sourceDrives, pairs, criteria, cacheBytes, deadline, output } };
    });
  });
  const jobs = batches.map(({ job }) => job);
  const results = await runAll(executor, verifyPairs, jobs, { signal, affinityOf });
  const outcomes = new Uint8Array(sources.length);
  for (const [number, { places }] of batches.entries()) {
    const found = Buffer.from(results[number].outcomes, "base64");
    for (let at = 0; at < places.length; at++) outcomes[places[at]] = found[at];
  }
  return { findings: uniteFindings(results), outcomes };
}
