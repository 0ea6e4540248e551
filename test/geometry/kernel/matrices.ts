// Whole matrices from the kernel, found the way in which linking finds them.
import { GeometryError } from "../../../geometry/index.ts";
import { isLeftSmaller, visitNearbyRows } from "../../../geometry/kernel/candidates.ts";
import { matrixOf } from "../../../geometry/kernel/judge.ts";
import { INTERSECTING } from "../../../geometry/kernel/matrix.ts";
import { Refiner } from "../../../geometry/kernel/refiner.ts";
import { Shape } from "../../../geometry/kernel/shape.ts";

const ifIntersecting = (matrix) => ((matrix & INTERSECTING) === 0 ? 0 : matrix);

const inOneCrs = (a, b) => [a, b].map((shape) => shape.inCrs(a.crsWith(b)));

const judge = {
  ofPair(a, b) {
    const [left, right] = inOneCrs(a, b);
    return left.boxMeets(right) ? ifIntersecting(matrixOf(left, right)) : 0;
  },
  ofMatrix: ifIntersecting,
};

/** Emits each intersecting pair once, with its matrix. */
export function relateJoin(left, right, emit, onFailure) {
  const leftDrives = isLeftSmaller(left, right);
  const refiner = new Refiner(left.set, right.set, leftDrives, judge, { emit, onFailure });
  const [driver, other] = leftDrives ? [left, right] : [right, left];
  visitNearbyRows(driver, other, undefined, (row, candidates) => refiner.refine(row, candidates));
}

export function relatePair(leftSet, leftRow, rightSet, rightRow) {
  if (!leftSet.hasGeometry(leftRow) || !rightSet.hasGeometry(rightRow)) {
    throw new GeometryError("operation", `One of rows ${leftRow} and ${rightRow} has no usable geometry`);
  }
  return matrixOf(...inOneCrs(leftSet.shape(leftRow, new Shape()), rightSet.shape(rightRow, new Shape())));
}
