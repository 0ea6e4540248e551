import { orient2d } from "robust-predicates";
import type { Box } from "./geometry.ts";
import { LINE_STRING, MULTI_POLYGON, POINT, POLYGON } from "./shape.ts";
import { HEADER_BYTES, ORDINATES, viewOf } from "./wkb.ts";

/** Up to this size, testing every pair of a ring's edges is quicker than a call to GEOS. */
const SMALL_RING = 64;
const xs = new Float64Array(SMALL_RING);
const ys = new Float64Array(SMALL_RING);

/** One pass over WKB that finds its box and, where that is cheap and certain, that it is valid. It allocates nothing. */
export class WkbSurvey {
  xmin = Infinity;
  ymin = Infinity;
  xmax = -Infinity;
  ymax = -Infinity;
  /** False only means that GEOS has to decide. */
  certainlyValid = false;

  get empty(): boolean {
    return this.xmin > this.xmax;
  }

  run(view: DataView, judgeValidity: boolean): void {
    this.xmin = this.ymin = Infinity;
    this.xmax = this.ymax = -Infinity;
    this.certainlyValid = judgeValidity;
    this.geometry(view, 0);
  }

  private geometry(view: DataView, start: number): number {
    const code = view.getInt32(start + 1, true);
    const type = code % 1000;
    const stride = ORDINATES[(code / 1000) | 0] * 8;
    let at = start + HEADER_BYTES;
    if (type === POINT) return this.positions(view, at, 1, stride);
    const count = view.getInt32(at, true);
    at += 4;
    if (type === LINE_STRING) {
      this.certainlyValid &&= count === 0 || hasLength(view, at, count, stride);
      return this.positions(view, at, count, stride);
    }
    if (count > 1 && (type === POLYGON || type === MULTI_POLYGON)) this.certainlyValid = false;
    for (let i = 0; i < count; i++) at = type === POLYGON ? this.ring(view, at, stride) : this.geometry(view, at);
    return at;
  }

  private ring(view: DataView, at: number, stride: number): number {
    const count = view.getInt32(at, true);
    this.certainlyValid &&= isSmallSimpleRing(view, at + 4, count, stride);
    return this.positions(view, at + 4, count, stride);
  }

  private positions(view: DataView, start: number, count: number, stride: number): number {
    const end = start + count * stride;
    for (let at = start; at < end; at += stride) {
      const x = view.getFloat64(at, true);
      const y = view.getFloat64(at + 8, true);
      if (x < this.xmin) this.xmin = x;
      if (x > this.xmax) this.xmax = x;
      if (y < this.ymin) this.ymin = y;
      if (y > this.ymax) this.ymax = y;
    }
    return end;
  }
}

const survey = new WkbSurvey();

/** The box in the geometry's own coordinates, or undefined when it is empty. */
export function envelopeOf(wkb: Uint8Array): Box | undefined {
  survey.run(viewOf(wkb), false);
  return survey.empty ? undefined : [survey.xmin, survey.ymin, survey.xmax, survey.ymax];
}

function hasLength(view: DataView, start: number, count: number, stride: number): boolean {
  const x = view.getFloat64(start, true);
  const y = view.getFloat64(start + 8, true);
  for (let at = start + stride; at < start + count * stride; at += stride) {
    if (view.getFloat64(at, true) !== x || view.getFloat64(at + 8, true) !== y) return true;
  }
  return false;
}

function isSmallSimpleRing(view: DataView, start: number, count: number, stride: number): boolean {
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
