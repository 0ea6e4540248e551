import { compareBoxes, MEETING_BOX_RELATIONS } from "../functions/box-relations.ts";
import { GeometryError } from "../geometry.ts";
import { reachOf } from "../measures/reach.ts";
import { linearUnitOf } from "../measures/units.ts";
import { isLeftSmaller, type Reach, visitEveryPair, visitNearbyRows } from "./candidates.ts";
import { type DistanceTest, distanceJudge } from "./distance-judge.ts";
import type { GeometrySet, Side } from "./geometry-set.ts";
import type { IntList } from "./int-list.ts";
import { satisfies } from "./judge.ts";
import { BOTH_EMPTY } from "./matrix.ts";
import { type Judge, type PairSink, Refiner } from "./refiner.ts";
import { type MatrixRule, patternRule, type Relation, relationRule } from "./relations.ts";

export type TopologicalTest = { kind: "relation"; relation: Relation } | { kind: "pattern"; pattern: string };

/** One of `MEETING_BOX_RELATIONS`. */
type BoxTest = { kind: "boxes"; relation: string };

/** A condition on (left, right), as plain JSON. A pair is judged in the CRS that `Shape.crsWith` chooses. */
export type SpatialTest = TopologicalTest | DistanceTest | BoxTest;

/** Which pairs reach the judge. */
type Filter = { kind: "everything" } | { kind: "boxes"; withEmpties?: boolean; reach?: Reach };

/** Whether a test can hold only where index boxes meet, or are within reach. A bad pattern or unit cannot be indexed. */
export function isIndexable(test: SpatialTest): boolean {
  try {
    if (test.kind === "boxes") return MEETING_BOX_RELATIONS.includes(test.relation);
    if (test.kind !== "distance") return !ruleOf(test).allowsDisjoint;
    linearUnitOf(test.unit);
    return true;
  } catch (error) {
    if (error instanceof GeometryError) return false;
    throw error;
  }
}

/**
 * Emits each pair that passes the test once, in no particular order. A pair that cannot be judged is left out.
 * A test that is not indexable is put to every pair.
 */
export function spatialJoin(
  left: Side,
  right: Side,
  test: SpatialTest,
  emit: (leftRow: number, rightRow: number) => void,
): void {
  const sink: PairSink = { emit: (leftRow, rightRow) => emit(leftRow, rightRow) };
  if (test.kind === "distance") {
    const reach: Reach = (box, among) => reachOf(box, test.limit, test.unit, among);
    join(left, right, { kind: "boxes", reach }, distanceJudge(test), sink);
    return;
  }
  if (test.kind === "boxes") {
    const judge: Judge = { ofPair: (a, b) => +compareBoxes(test.relation, a.geometry, b.geometry) };
    join(left, right, { kind: "boxes" }, judge, sink);
    return;
  }
  joinByRule(left, right, ruleOf(test), false, sink);
}

/**
 * Emits the pairs for which the negation of a test does not hold: those that pass it, and those that cannot be judged.
 * Between different coordinates even a distant pair can fail to be judged, and only `everyPair` finds those.
 */
export function exceptionJoin(
  left: Side,
  right: Side,
  { test, everyPair }: { test: TopologicalTest; everyPair: boolean },
  emit: (leftRow: number, rightRow: number) => void,
): void {
  const report = (leftRow: number, rightRow: number) => emit(leftRow, rightRow);
  joinByRule(left, right, ruleOf(test), everyPair, { emit: report, onFailure: report });
}

function joinByRule(left: Side, right: Side, rule: MatrixRule, everyPair: boolean, sink: PairSink): void {
  const judge: Judge = {
    ofPair(a, b) {
      const crs = a.crsWith(b);
      return satisfies(a.inCrs(crs), b.inCrs(crs), rule) ? 1 : 0;
    },
    ofMatrix: (matrix) => (rule.accepts(matrix) ? 1 : 0),
  };
  const nearby: Filter = { kind: "boxes", withEmpties: rule.accepts(BOTH_EMPTY) };
  join(left, right, everyPair || rule.allowsDisjoint ? { kind: "everything" } : nearby, judge, sink);
}

function ruleOf(test: TopologicalTest): MatrixRule {
  return test.kind === "relation" ? relationRule(test.relation) : patternRule(test.pattern);
}

function join(left: Side, right: Side, filter: Filter, judge: Judge, sink: PairSink): void {
  const leftDrives = isLeftSmaller(left, right);
  const [driver, other] = leftDrives ? [left, right] : [right, left];
  const refiner = new Refiner(left.set, right.set, leftDrives, judge, sink);
  const visit = (row: number, candidates: IntList): void => refiner.refine(row, candidates);
  if (filter.kind === "everything") {
    visitEveryPair(driver, allRows(driver.set), other, allRows(other.set), visit);
    return;
  }
  visitNearbyRows(driver, other, filter.reach, visit);
  if (filter.withEmpties && driver.set.index.hasEmpty) {
    visitEveryPair(driver, driver.set.index.emptyRows, other, other.set.index.emptyRows, visit);
  }
}

function* allRows({ index }: GeometrySet): Iterable<number> {
  yield* index.leafRows;
  yield* index.emptyRows;
}
