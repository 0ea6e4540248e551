import { BOUNDARY, EXTERIOR, INTERIOR, type Location, type Matrix, meeting, transpose, UNKNOWN } from "./matrix.ts";
import { sideOf } from "./orientation.ts";
import type { Shape } from "./shape.ts";

/** A place on a shape: twice the number of a vertex, or one more than that for the inside of the edge it starts. */
export type Place = number;

const NONE = -1;

/**
 * One passage of a shape through a point, as the rays to the vertices before and after it. For an area, the interior
 * is swept counter-clockwise from the first ray to the second. At the end of a line, the second is missing.
 */
class Passage {
  xy: Float64Array = new Float64Array(0);
  first = NONE;
  second = NONE;
  isArea = false;
  x = 0;
  y = 0;

  set(shape: Shape, place: Place, x: number, y: number): void {
    const vertex = place >> 1;
    const path = shape.pathOf[vertex];
    const end = shape.pathStart[path + 1];
    let before = place & 1 ? vertex : vertex - 1;
    if (before < shape.pathStart[path]) before = shape.isClosed(path) ? end - 2 : NONE;
    const after = vertex + 1 < end ? vertex + 1 : NONE;
    this.isArea = shape.dimension === 2;
    const isReversed = this.isArea ? shape.hasInteriorOnLeft(path) : before === NONE;
    this.first = isReversed ? after : before;
    this.second = isReversed ? before : after;
    this.xy = shape.xy;
    this.x = x;
    this.y = y;
  }

  get edgeLocation(): Location {
    return this.isArea ? BOUNDARY : INTERIOR;
  }

  get pointLocation(): Location {
    return this.isArea || this.second === NONE ? BOUNDARY : INTERIOR;
  }

  /** An area that doubles back on itself here has no clear interior. */
  get isSpike(): boolean {
    return this.isArea && this.runsAlong(this.first, this.xy[2 * this.second], this.xy[2 * this.second + 1]);
  }

  /** Whether one of this passage's rays points exactly at the given position. */
  runsAlong(ray: number, x: number, y: number): boolean {
    if (ray === NONE) return false;
    const rayX = this.xy[2 * ray];
    const rayY = this.xy[2 * ray + 1];
    if (rayX === x && rayY === y) return true;
    const isSameWay = rayX < this.x === x < this.x && rayY < this.y === y < this.y;
    return isSameWay && rayX > this.x === x > this.x && rayY > this.y === y > this.y && this.side(ray, x, y) === 0;
  }

  /** Where the start of a ray towards the given position lies, when it is along neither of this passage's rays. */
  locateRay(x: number, y: number): Location {
    if (!this.isArea) return EXTERIOR;
    const isPastFirst = this.side(this.first, x, y) > 0;
    const isBeforeSecond = this.side(this.second, x, y) < 0;
    if (isPastFirst === isBeforeSecond) return isPastFirst ? INTERIOR : EXTERIOR;
    const isConvex = this.side(this.first, this.xy[2 * this.second], this.xy[2 * this.second + 1]) > 0;
    return isConvex ? EXTERIOR : INTERIOR;
  }

  private side(ray: number, x: number, y: number): number {
    return sideOf(this.x, this.y, this.xy[2 * ray], this.xy[2 * ray + 1], x, y);
  }
}

const ofA = new Passage();
const ofB = new Passage();

/** What the surroundings of a point show, when each of two shapes passes through it just once. */
export function evidenceAround(x: number, y: number, a: Shape, placeOnA: Place, b: Shape, placeOnB: Place): Matrix {
  ofA.set(a, placeOnA, x, y);
  ofB.set(b, placeOnB, x, y);
  if (ofA.isSpike || ofB.isSpike) return UNKNOWN;
  return (
    meeting(ofA.pointLocation, ofB.pointLocation, 0) |
    evidenceOfRay(ofA, ofA.first, ofB) |
    evidenceOfRay(ofA, ofA.second, ofB) |
    transpose(evidenceOfRay(ofB, ofB.first, ofA) | evidenceOfRay(ofB, ofB.second, ofA))
  );
}

function evidenceOfRay(own: Passage, ray: number, other: Passage): Matrix {
  if (ray === NONE) return 0;
  const x = own.xy[2 * ray];
  const y = own.xy[2 * ray + 1];
  const areAreas = own.isArea && other.isArea;
  const isAlongFirst = other.runsAlong(other.first, x, y);
  if (isAlongFirst || other.runsAlong(other.second, x, y)) {
    const shared = meeting(own.edgeLocation, other.edgeLocation, 1);
    if (!areAreas) return shared;
    const areOnSameSide = isAlongFirst === (ray === own.first);
    return shared | meeting(INTERIOR, areOnSameSide ? INTERIOR : EXTERIOR, 2);
  }
  const location = other.locateRay(x, y);
  const faces = areAreas ? meeting(INTERIOR, location, 2) | meeting(EXTERIOR, location, 2) : 0;
  return meeting(own.edgeLocation, location, 1) | faces;
}
