import { orient2d } from "robust-predicates";

/** Up to this size, testing every pair of a ring's edges is quicker than a call to GEOS. */
const SMALL_RING = 64;
const xs = new Float64Array(SMALL_RING);
const ys = new Float64Array(SMALL_RING);

/** Whether the positions of a line in WKB are not all the same, which is all that its validity needs. */
export function hasLength(view: DataView, start: number, count: number, stride: number): boolean {
  const x = view.getFloat64(start, true);
  const y = view.getFloat64(start + 8, true);
  for (let at = start + stride; at < start + count * stride; at += stride) {
    if (view.getFloat64(at, true) !== x || view.getFloat64(at + 8, true) !== y) return true;
  }
  return false;
}

/** True only for a ring in WKB that is certain to be a valid polygon. */
export function isSmallSimpleRing(view: DataView, start: number, count: number, stride: number): boolean {
  if (count < 4 || count > SMALL_RING) return false;
  for (let i = 0; i < count; i++) {
    xs[i] = view.getFloat64(start + i * stride, true);
    ys[i] = view.getFloat64(start + i * stride + 8, true);
  }
  const edges = count - 1;
  if (edges === 3) return Math.abs(side(0, 2)) > 0;
  // With four edges or more, a spike or a repeated vertex also makes two edges meet that are not neighbours.
  for (let i = 0; i < edges - 2; i++) {
    const left = Math.min(xs[i], xs[i + 1]);
    const right = Math.max(xs[i], xs[i + 1]);
    const bottom = Math.min(ys[i], ys[i + 1]);
    const top = Math.max(ys[i], ys[i + 1]);
    for (let j = i + 2, last = i === 0 ? edges - 1 : edges; j < last; j++) {
      if ((xs[j] < left && xs[j + 1] < left) || (xs[j] > right && xs[j + 1] > right)) continue;
      if ((ys[j] < bottom && ys[j + 1] < bottom) || (ys[j] > top && ys[j + 1] > top)) continue;
      if (!(side(i, j) * side(i, j + 1) > 0 || side(j, i) * side(j, i + 1) > 0)) return false;
    }
  }
  return true;
}

function side(edge: number, vertex: number): number {
  return orient2d(xs[edge], ys[edge], xs[edge + 1], ys[edge + 1], xs[vertex], ys[vertex]);
}
