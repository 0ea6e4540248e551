import { worldOffsets } from "./mercator.ts";
import type { Figure, Shapes } from "./shapes.ts";

/** The row of the nearest point within reach, or else of the topmost figure there. */
export function rowAt(shapes: Shapes, [x, y]: number[], reach: number, isShown: (row: number) => boolean) {
  for (const offset of worldOffsets(shapes.box, [x - reach, y, x + reach, y])) {
    const row = nearestPoint(shapes, x - offset, y, reach, isShown);
    if (row !== undefined) return row;
    const figure = shapes.figures.findLast((one) => touches(one, x - offset, y, reach) && one.rows.some(isShown));
    if (figure) return figure.rows.find(isShown);
  }
  return undefined;
}

function nearestPoint({ points }: Shapes, x: number, y: number, reach: number, isShown: (row: number) => boolean) {
  let nearest: number | undefined;
  let least = reach ** 2;
  for (let at = 0; at < points.rows.length; at++) {
    const squared = (points.xs[at] - x) ** 2 + (points.ys[at] - y) ** 2;
    if (squared <= least && isShown(points.rows[at])) [nearest, least] = [points.rows[at], squared];
  }
  return nearest;
}

function touches({ box, paths, isArea }: Figure, x: number, y: number, reach: number): boolean {
  if (x < box[0] - reach || x > box[2] + reach || y < box[1] - reach || y > box[3] + reach) return false;
  // What is painted as a dot is picked as one.
  if (Math.max(box[2] - box[0], box[3] - box[1]) < reach / 2) return true;
  let isInside = false;
  for (const path of paths) {
    for (let at = 2; at < path.length; at += 2) {
      const [ax, ay, bx, by] = [path[at - 2] - x, path[at - 1] - y, path[at] - x, path[at + 1] - y];
      if (!isArea && distanceFromOrigin(ax, ay, bx - ax, by - ay) <= reach) return true;
      if (ay > 0 !== by > 0 && ax - (ay * (bx - ax)) / (by - ay) > 0) isInside = !isInside;
    }
  }
  return isArea && isInside;
}

function distanceFromOrigin(x: number, y: number, dx: number, dy: number): number {
  const along = Math.max(0, Math.min(1, -(x * dx + y * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x + along * dx, y + along * dy);
}
