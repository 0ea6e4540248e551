import { RADIANS } from "../geometry.ts";
import type { Position } from "../shape.ts";

/** A point of the unit sphere, or a direction. */
export type Vector = { x: number; y: number; z: number };

/** The shorter part of the great circle through two points. A point is an arc with no normal. */
export interface Arc {
  start: Vector;
  end: Vector;
  normal: Vector | undefined;
}

export function vectorOf(position: Position): Vector {
  const [longitude, latitude] = [position[0] * RADIANS, position[1] * RADIANS];
  const radius = Math.cos(latitude);
  return { x: radius * Math.cos(longitude), y: radius * Math.sin(longitude), z: Math.sin(latitude) };
}

export function positionOf({ x, y, z }: Vector): Position {
  return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS];
}

export function dot(a: Vector, b: Vector): number {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

export function cross(a: Vector, b: Vector): Vector {
  return { x: a.y * b.z - a.z * b.y, y: a.z * b.x - a.x * b.z, z: a.x * b.y - a.y * b.x };
}

/** a + b × factor */
export function add(a: Vector, b: Vector, factor: number): Vector {
  return { x: a.x + b.x * factor, y: a.y + b.y * factor, z: a.z + b.z * factor };
}

export function chord(a: Vector, b: Vector): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2);
}

function normalised({ x, y, z }: Vector): Vector | undefined {
  const length = Math.sqrt(x * x + y * y + z * z);
  return length < 1e-15 ? undefined : { x: x / length, y: y / length, z: z / length };
}

export function arcBetween(start: Vector, end: Vector): Arc {
  // Subtracting first keeps the normal of a short arc accurate.
  return { start, end, normal: normalised(cross(start, add(end, start, -1))) };
}

/** Whether a point of an arc's great circle, or one that projects to it, lies between the arc's ends. */
function liesAlong({ start, end }: Arc, normal: Vector, point: Vector): boolean {
  return dot(cross(normal, start), point) >= 0 && dot(cross(end, normal), point) >= 0;
}

export function nearestOnArc(arc: Arc, point: Vector): Vector {
  const { start, end, normal } = arc;
  const foot = normal && liesAlong(arc, normal, point) && normalised(add(point, normal, -dot(point, normal)));
  return foot || (chord(start, point) <= chord(end, point) ? start : end);
}

export function arcsCross(a: Arc, b: Arc): boolean {
  if (!a.normal || !b.normal) return false;
  // Rounding decides the sides of arcs on one great circle, so a crossing must be clear. Touching is found as distance.
  const side = (normal: Vector, point: Vector) =>
    Math.abs(dot(normal, point)) < 1e-15 ? 0 : Math.sign(dot(normal, point));
  const first = side(a.normal, b.end);
  return (
    first !== 0 &&
    side(a.normal, b.start) === -first &&
    side(b.normal, a.start) === first &&
    side(b.normal, a.end) === -first
  );
}
