import { spineDataset } from "../data/spine.ts";
import { Periplus } from "../engines/periplus.ts";
import { startServer } from "../engines/periplus-server.ts";
import type { ProberApi } from "../engines/prober-process.ts";
import { answerOf } from "../harness/answer.ts";
import { repeatFor, request } from "../harness/clients.ts";
import { withPeakMemory } from "../harness/peak-memory.ts";
import { Remote, scriptPath } from "../harness/remote.ts";
import { type Bench, progress } from "../harness/suite.ts";
import { quantile } from "../harness/timing.ts";
import { count, duration, size } from "../report/units.ts";
import { labelledSelection, PREFIXES, pairs } from "./spine-questions.ts";

const CLIENTS = 16;
const DURATION = 15_000;
const HEALTH_PAUSE = 50;
const PROBER_WARM_UP = 500;

export async function concurrency(bench: Bench): Promise<void> {
  const { findings, scale } = bench;
  const periplus = bench.using(new Periplus());
  const { dataset } = await periplus.load(await spineDataset(scale));
  const { origin, pid } = bench.using(await startServer(periplus.path));
  const heavy = await checkedRequest(origin, pairs("Heavy join", "Place", "Intersects", "Country").sparql);
  const small: (() => Promise<void>)[] = [];
  for (const query of smallQueries(scale)) small.push(await checkedRequest(origin, query));
  const prober = bench.using(new Remote<ProberApi>(scriptPath("../engines/prober-process", import.meta.url)));
  const askForHealth = (ms: number) => prober.call("probe", `${origin}/health`, ms, HEALTH_PAUSE);
  await askForHealth(PROBER_WARM_UP);

  progress(`${CLIENTS} clients beside a heavy join`);
  const ms = DURATION * Math.min(1, Math.max(scale, 0.1));
  let turn = 0;
  const { value: tallies, peak } = await withPeakMemory(pid, () =>
    Promise.all([
      repeatFor(ms, 1, heavy),
      repeatFor(ms, CLIENTS, () => small[turn++ % small.length]()),
      askForHealth(ms),
    ]),
  );

  const errors = tallies.flatMap((tally) => tally.errors);
  for (const error of new Set(errors)) findings.fail(error);
  findings.atMost("Errors and wrong answers", errors.length, 0, "");
  findings.atMost("Latency of /health, 99th percentile", quantile(tallies[2].times, 0.99), 100, " ms");
  findings.table(
    `Requests on ${count(dataset.triples)} triples`,
    ["Request", "Answered", "Errors", "Median", "99th percentile", "Slowest"],
    ["Heavy join", `Small queries, ${CLIENTS} clients`, "/health"].map((name, index) => {
      const { times, errors } = tallies[index];
      const latencies = [0.5, 0.99, 1].map((share) => duration(quantile(times, share)));
      return [name, count(times.length), count(errors.length), ...latencies];
    }),
  );
  findings.notes.push(`The server and its workers held at most ${size(peak)}.`);
}

/** Lookups of one subject, and selections of about 50 places. */
function smallQueries(scale: number): string[] {
  return Array.from({ length: 2 * CLIENTS }, (_, index) =>
    index % 2
      ? labelledSelection(scale, 50, -110 + index / 2).sparql
      : `${PREFIXES} SELECT * { <http://example.org/county/${index * 97}> ?p ?o }`,
  );
}

/** Warms the quiet server, whose second answer fills its caches, and gives a request that insists on the same answer. */
async function checkedRequest(origin: string, query: string): Promise<() => Promise<void>> {
  const ask = async () => {
    const headers = { accept: "text/csv", "accept-encoding": "identity" };
    const { body } = await request(`${origin}/sparql`, {
      method: "POST",
      headers,
      body: new URLSearchParams({ query }),
    });
    return answerOf(body ?? []);
  };
  const expected = await ask();
  const askAgain = async () => {
    if ((await ask()).digest !== expected.digest) throw new Error(`The answer changed: ${query}`);
  };
  await askAgain();
  return askAgain;
}
