import {
  altitudeRange,
  exceptionJoin,
  initGeometry,
  type SpatialTest,
  spatialJoin,
  type TopologicalTest,
} from "../../geometry/index.ts";
import { defineTask } from "../../workers/index.ts";
import { type AltitudeTest, holds } from "../comparisons.ts";
import type { KeySummary } from "../translator/index.ts";
import { type GeometryPart, type OpenPart, openPart } from "./geometry-parts.ts";
import { IdCover, type JoinOutcome, KeySummariser, type PairDestination, PairOutput } from "./join-output.ts";
import { workerPartitions } from "./worker-geometries.ts";

/** Which pairs to find: those that pass a test, or those that an anti-join on it must leave out. */
export type PairTest = SpatialTest | { kind: "exceptions"; test: TopologicalTest; everyPair: boolean };

/** One part of one side, and the places among the job's `others` of the parts that can meet it. */
export interface Pairing {
  part: GeometryPart;
  others: number[];
}

export interface JoinJob extends PairDestination {
  pairings: Pairing[];
  partIsLeft: boolean;
  /** Parts of the other side. */
  others: GeometryPart[];
  test: PairTest;
  /** For the left geometry of a pair, and for the right. */
  altitudes: (readonly AltitudeTest[])[];
  cacheBytes: number;
}

/** Writes the keys of the pairs that it finds. A geometry lies in one part only, so no pair is found twice. */
export const joinParts = defineTask<JoinJob, JoinOutcome>("query.join", async ({ test, ...job }) => {
  await initGeometry();
  const file = new PairOutput(job);
  const [ownKeys, otherKeys] = [new SideSummariser(), new SideSummariser()];
  for (const pairing of job.pairings) {
    const cache = workerPartitions(job.cacheBytes);
    const own = withMatches(await openPart(pairing.part, cache));
    for (const at of pairing.others) {
      const other = withMatches(await openPart(job.others[at], cache));
      const [left, right] = job.partIsLeft ? [own, other] : [other, own];
      const emit = pairWriter(file, left, right, job.altitudes);
      if (test.kind === "exceptions") exceptionJoin(left, right, test, emit);
      else spatialJoin(left, right, test, emit);
      otherKeys.add(other);
      other.close();
    }
    ownKeys.add(own);
    own.close();
  }
  const [left, right] = job.partIsLeft ? [ownKeys, otherKeys] : [otherKeys, ownKeys];
  return file.close(left.summary, right.summary);
});

type MatchedPart = ReturnType<typeof withMatches>;

function pairWriter(
  file: PairOutput,
  left: MatchedPart,
  right: MatchedPart,
  [leftTests, rightTests]: JoinJob["altitudes"],
) {
  const { matched: leftMatched, keyOf: leftKey, nodeOf: leftNode } = left;
  const { matched: rightMatched, keyOf: rightKey, nodeOf: rightNode } = right;
  return (leftRow: number, rightRow: number): void => {
    if (leftTests.length > 0 && !isAtAltitude(left, leftRow, leftTests)) return;
    if (rightTests.length > 0 && !isAtAltitude(right, rightRow, rightTests)) return;
    leftMatched[leftRow] = 1;
    rightMatched[rightRow] = 1;
    file.add(leftKey(leftRow), rightKey(rightRow), leftNode?.(leftRow), rightNode?.(rightRow));
  };
}

function isAtAltitude({ set }: OpenPart, row: number, tests: readonly AltitudeTest[]): boolean {
  const altitude = set.pointAltitude(row);
  if (Number.isNaN(altitude)) {
    const geometry = set.geometry(row);
    const range = geometry && altitudeRange(geometry.wkb);
    return range !== undefined && tests.every((test) => holds(range[test.end], test));
  }
  for (const test of tests) if (!holds(altitude, test)) return false;
  return true;
}

/** All zero. Fresh memory takes longer to come by than a small search does. */
const spareMasks: Buffer[] = [];

function withMatches({ set, rows, few, keyOf, nodeOf, close }: OpenPart) {
  const spare = spareMasks.pop();
  return {
    set,
    rows,
    few,
    keyOf,
    nodeOf,
    close,
    matched: spare && spare.length >= set.rowCount ? spare : Buffer.alloc(set.rowCount),
  };
}

class SideSummariser {
  readonly #keys = new KeySummariser();
  readonly #nodes = new IdCover();

  /** Uses the part's matches up. */
  add({ matched, keyOf, nodeOf }: MatchedPart): void {
    for (let row = matched.indexOf(1); row >= 0; row = matched[row + 1] ? row + 1 : matched.indexOf(1, row + 1)) {
      this.#keys.add(keyOf(row));
      if (nodeOf) this.#nodes.add(nodeOf(row) ?? 0);
      matched[row] = 0;
    }
    spareMasks.push(matched);
  }

  get summary(): KeySummary {
    return { ...this.#keys, nodes: this.#nodes.ranges };
  }
}
