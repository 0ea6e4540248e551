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
import { type GeometryPart, type OpenPart, openPart } from "./geometry-parts.ts";
import { type JoinOutcome, KeySummariser, PairFile } from "./join-output.ts";
import { workerPartitions } from "./worker-geometries.ts";

/** Which pairs to find: those that pass a test, or those that an anti-join on it must leave out. */
export type PairTest = SpatialTest | { kind: "exceptions"; test: TopologicalTest; everyPair: boolean };

export interface JoinJob {
  /** One part of one side, and the parts of the other side that can meet it. */
  part: GeometryPart;
  partIsLeft: boolean;
  others: GeometryPart[];
  test: PairTest;
  /** For the left geometry of a pair, and for the right. */
  altitudes: (readonly AltitudeTest[])[];
  /** All jobs of a join write the same columns. */
  withNodes: boolean;
  cacheBytes: number;
  output: string;
}

/** Writes the keys of the pairs that it finds. A geometry lies in one part only, so no pair is found twice. */
export const joinParts = defineTask<JoinJob, JoinOutcome>("query.join", async ({ test, ...job }) => {
  await initGeometry();
  const cache = workerPartitions(job.cacheBytes);
  const file = new PairFile(job.output, job.withNodes);
  const own = withMatches(await openPart(job.part, cache));
  const [ownKeys, otherKeys] = [new KeySummariser(), new KeySummariser()];
  for (const part of job.others) {
    const other = withMatches(await openPart(part, cache));
    const [left, right] = job.partIsLeft ? [own, other] : [other, own];
    const emit = pairWriter(file, left, right, job.altitudes);
    if (test.kind === "exceptions") exceptionJoin(left, right, test, emit);
    else spatialJoin(left, right, test, emit);
    summarise(other, otherKeys);
    other.close();
  }
  summarise(own, ownKeys);
  own.close();
  return job.partIsLeft ? file.close(ownKeys, otherKeys) : file.close(otherKeys, ownKeys);
});

type MatchedPart = ReturnType<typeof withMatches>;

function pairWriter(
  file: PairFile,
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
  const geometry = set.geometry(row);
  const range = geometry && altitudeRange(geometry.wkb);
  return range !== undefined && tests.every((test) => holds(range[test.end], test));
}

function withMatches(part: OpenPart) {
  return { ...part, matched: Buffer.alloc(part.set.rowCount) };
}

function summarise({ matched, keyOf }: MatchedPart, summary: KeySummariser): void {
  for (let row = matched.indexOf(1); row >= 0; row = matched[row + 1] ? row + 1 : matched.indexOf(1, row + 1)) {
    summary.add(keyOf(row));
  }
}
