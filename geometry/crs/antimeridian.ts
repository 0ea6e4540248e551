import { overlayShapes, unionOfShapes } from "../overlay.ts";
import {
  boxOfPaths,
  gather,
  LINE_STRING,
  type Path,
  POLYGON,
  primitive,
  primitivesOf,
  rectangle,
  type Shape,
  signedArea,
} from "../shape.ts";
import { WORLD } from "./registry.ts";

/** The difference of two longitudes the short way round, from -180 to 180. */
export function longitudeStep(from: number, to: number): number {
  return to - from - 360 * Math.round((to - from) / 360);
}

export function crossesAntimeridian(path: Path): boolean {
  return path.some((position, i) => i > 0 && Math.abs(position[0] - path[i - 1][0]) > 180);
}

/** How many times each position has gone east round the Earth since the first. */
function turnsAlong(path: Path): number[] {
  let turns = 0;
  return path.map((position, i) => {
    if (i > 0) turns -= Math.round((position[0] - path[i - 1][0]) / 360);
    return turns;
  });
}

/** Copies of the path without jumps, a turn apart, that between them pass every part of it across the map. */
function unwrappedCopies(path: Path, turns: number[]): Path[] {
  const unwrap = (shift: number) => path.map(([x, y], i) => [x + 360 * (turns[i] + shift), y]);
  const [west, , east] = boxOfPaths([unwrap(0)]);
  const first = Math.floor((-180 - east) / 360);
  const last = Math.ceil((180 - west) / 360);
  return Array.from({ length: last - first + 1 }, (_, i) => unwrap(first + i));
}

function onMap(shape: Shape): Shape[] {
  return primitivesOf(overlayShapes("Intersection", shape, rectangle(WORLD))).filter(({ type }) => type === shape.type);
}

/** A line with short edges in degrees, cut where it crosses the antimeridian. */
export function cutLine(path: Path): Shape {
  return gather(unwrappedCopies(path, turnsAlong(path)).flatMap((copy) => onMap(primitive(LINE_STRING, [copy]))));
}

/** The part of the map to the left of a ring with short edges, which may hold either pole or both. */
function regionLeftOf(ring: Path): Shape {
  const turns = turnsAlong(ring);
  const winding = turns[turns.length - 1];
  const copies = unwrappedCopies(ring, turns);
  if (winding === 0) {
    const inside = unionOfShapes(copies.flatMap((copy) => onMap(primitive(POLYGON, [copy]))));
    return signedArea(copies[0]) >= 0 ? inside : overlayShapes("Difference", rectangle(WORLD), inside);
  }
  const shore = (winding > 0 ? copies : copies.reverse()).flat();
  const beyondPole = 91 * Math.sign(winding);
  const cap = [...shore, [shore[shore.length - 1][0], beyondPole], [shore[0][0], beyondPole], shore[0]];
  return gather(onMap(primitive(POLYGON, [cap])));
}

/** A polygon with short edges in degrees, as it lies on the map. Every ring has what it encloses on its left. */
export function cutPolygon([shell, ...holes]: Path[]): Shape {
  const outer = regionLeftOf(shell);
  return holes.length === 0 ? outer : overlayShapes("Difference", outer, unionOfShapes(holes.map(regionLeftOf)));
}
