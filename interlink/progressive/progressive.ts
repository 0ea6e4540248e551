// The progressive methods: weigh every candidate, choose the most promising, and verify those.
import type { LinkMethod } from "../options.ts";
import type { Progression } from "../plan.ts";
import type { RunContext } from "../run-context.ts";
import { type Findings, uniteFindings } from "../verifier.ts";
import { DynamicQueue } from "./dynamic-queue.ts";
import { Outcome, verifyRound } from "./rounds.ts";
import { makeSchedule, type Pairs, readSchedule } from "./schedule.ts";
import { weighCandidates } from "./weighing.ts";

export interface Progress {
  findings: Findings;
  candidates: number;
  /** In the order of the method. */
  outcomes: Uint8Array;
}

/** Where the next pairs come from, and who hears how they fared. */
interface Order {
  take(first: number, count: number): Promise<Pairs>;
  learn?(outcomes: Uint8Array): void;
}

const LARGEST_ROUND = 2 ** 18;
/** Against the clock, rounds start this small and double, so that the best pairs are done first. */
const FIRST_ROUND = 64;

export async function linkProgressively(
  context: RunContext,
  method: LinkMethod,
  progression: Progression,
): Promise<Progress> {
  const weighed = await weighCandidates(context, progression);
  const { candidates } = weighed;
  const budget = progression.budgetFor(candidates);
  if (budget === 0) return { findings: uniteFindings([]), candidates, outcomes: new Uint8Array(0) };
  await makeSchedule(context, method, weighed, budget);
  const deadline = progression.timeLimit === undefined ? undefined : context.startedAt + progression.timeLimit;
  const order: Order =
    method === "dynamic" && deadline !== undefined
      ? await dynamicOrder(context, budget)
      : { take: (first, count) => readSchedule(context, first, count) };
  const { findings, outcomes } = await verifyInRounds(context, order, budget, deadline);
  const needsReplay = method === "dynamic" && deadline === undefined && progression.evaluate;
  return { findings, candidates, outcomes: needsReplay ? await replayDynamically(context, outcomes) : outcomes };
}

async function verifyInRounds(context: RunContext, order: Order, budget: number, deadline?: number) {
  const outcomes = new Uint8Array(budget);
  let findings = uniteFindings([]);
  let done = 0;
  context.report("verifying", 0);
  while (done < budget && (done === 0 || Date.now() < (deadline ?? Number.POSITIVE_INFINITY))) {
    const size = Math.min(budget - done, LARGEST_ROUND, deadline === undefined ? budget : done + FIRST_ROUND);
    // The first round is always finished, so that even a limit that is too short gives something.
    const round = await verifyRound(context, await order.take(done, size), done > 0 ? deadline : undefined);
    order.learn?.(round.outcomes);
    outcomes.set(round.outcomes, done);
    findings = uniteFindings([findings, round.findings]);
    done += size;
    context.report("verifying", done / budget);
  }
  return { findings, outcomes: outcomes.filter((outcome) => outcome !== Outcome.unverified) };
}

/** Ranks the waiting pairs anew after each round. */
async function dynamicOrder(context: RunContext, budget: number): Promise<Order> {
  const pairs = await readSchedule(context, 0, budget);
  const queue = new DynamicQueue(pairs, context.criteria.isSelfLink);
  let taken = new Float64Array(0);
  return {
    async take(_first, count) {
      taken = Float64Array.from({ length: count }, () => queue.pop());
      return { sources: taken.map((pair) => pairs.sources[pair]), targets: taken.map((pair) => pairs.targets[pair]) };
    },
    learn(outcomes) {
      for (const [at, pair] of taken.entries()) if (outcomes[at] === Outcome.qualified) queue.reward(pair);
    },
  };
}

/**
 * Nothing new enters the dynamic queue, so a budget verifies the same pairs in any order. They are therefore verified
 * in parallel, and the order that they would have had one by one follows from their outcomes.
 */
async function replayDynamically(context: RunContext, outcomes: Uint8Array): Promise<Uint8Array> {
  const queue = new DynamicQueue(await readSchedule(context, 0, outcomes.length), context.criteria.isSelfLink);
  return outcomes.map(() => {
    const pair = queue.pop();
    if (outcomes[pair] === Outcome.qualified) queue.reward(pair);
    return outcomes[pair];
  });
}
