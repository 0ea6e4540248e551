import type { Box } from "../../geometry/index.ts";
import type { Random } from "./random.ts";

export type Position = [x: number, y: number];

export function positionIn(random: Random, [west, south, east, north]: Box): Position {
  return [random.between(west, east), random.between(south, north)];
}

/** Coordinates with 6 decimals, which is about 10 cm. */
export function pathText(path: readonly Position[]): string {
  return `(${path.map(([x, y]) => `${x.toFixed(6)} ${y.toFixed(6)}`).join(", ")})`;
}

export function pointWkt(position: Position): string {
  return `POINT${pathText([position])}`;
}

export function boxWkt([west, south, east, north]: Box): string {
  return `POLYGON((${west} ${south}, ${east} ${south}, ${east} ${north}, ${west} ${north}, ${west} ${south}))`;
}

/** Its vertices go round the centre once, less than half a turn apart, so the polygon is always valid. */
export function starWkt(random: Random, [x, y]: Position, radius: number, vertices: number): string {
  const ring = Array.from({ length: vertices }, (_, i): Position => {
    const angle = (2 * Math.PI * (i + random.between(0, 0.4))) / vertices;
    const reach = radius * random.between(0.6, 1);
    return [x + reach * Math.cos(angle), y + reach * Math.sin(angle)];
  });
  return `POLYGON(${pathText([...ring, ring[0]])})`;
}

/** A line that wanders gently, like a road. */
export function walkWkt(random: Random, start: Position, step: number, vertices: number): string {
  const path = [start];
  let heading = random.between(0, 2 * Math.PI);
  while (path.length < vertices) {
    const [x, y] = path[path.length - 1];
    heading += random.between(-0.5, 0.5);
    path.push([x + step * Math.cos(heading), y + step * Math.sin(heading)]);
  }
  return `LINESTRING${pathText(path)}`;
}
