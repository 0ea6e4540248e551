import { cachedByGeometry, type Geometry } from "../geometry.ts";
import { satisfies } from "./judge.ts";
import type { MatrixRule } from "./relations.ts";
import { LARGE_SHAPE_BYTES, Shape } from "./shape.ts";

const largeShape = cachedByGeometry(({ wkb, crs }) => new Shape().loadBytes(wkb, crs));

/** One argument of one function. A constant stays loaded from row to row, and so gains its indexes. */
class Argument {
  private readonly scratch = new Shape();
  private loaded: Geometry | undefined;

  shapeOf(geometry: Geometry): Shape {
    if (geometry.wkb.length >= LARGE_SHAPE_BYTES) return largeShape(geometry);
    if (geometry !== this.loaded) this.scratch.loadBytes(geometry.wkb, geometry.crs);
    this.loaded = geometry;
    return this.scratch;
  }
}

/** Judges one pair at a time, exactly as a join does. Each caller has its own, so that its constants stay loaded. */
export function pairTester(): (a: Geometry, b: Geometry, rule: MatrixRule) => boolean {
  const first = new Argument();
  const second = new Argument();
  return (a, b, rule) => {
    const [left, right] = [first.shapeOf(a), second.shapeOf(b)];
    const crs = left.crsWith(right);
    return satisfies(left.inCrs(crs), right.inCrs(crs), rule);
  };
}
