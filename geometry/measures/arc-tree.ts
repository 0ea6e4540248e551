import { RADIANS } from "../geometry.ts";
import { boxOfPaths, type Path, POLYGON, type Position, primitivesOf, type Shape } from "../shape.ts";
import { type Arc, add, arcBetween, arcsCross, chord, dot, nearestOnArc, type Vector, vectorOf } from "./arcs.ts";

/** A ball in space that holds either one arc or two smaller balls. */
type Ball = { centre: Vector; radius: number } & ({ arc: Arc } | { arc?: undefined; left: Ball; right: Ball });

/** A ball of this radius holds the inside of a ring as well as its edges. */
const SMALL_BALL = 0.5;

interface Ring {
  edges: Ball;
  holdsNorthPole: boolean;
}

/** A shape in CRS84 that is not empty, with its edges as arcs of great circles in a tree of balls. */
export interface ArcTree {
  root: Ball;
  polygons: Ring[][];
  /** One position from each point, line and polygon. */
  anchors: Position[];
}

export function buildArcTree(shape: Shape): ArcTree {
  const primitives = primitivesOf(shape);
  const balls = primitives.map(({ paths }) => paths.map(ballOfPath));
  const polygons = primitives.flatMap(({ type, paths }, i) =>
    type === POLYGON ? [paths.map((ring, k) => ({ edges: balls[i][k], holdsNorthPole: circlesNorthPole(ring) }))] : [],
  );
  return { root: clusterBalls(balls.flat()), polygons, anchors: primitives.map(({ paths }) => paths[0][0]) };
}

function ballOfPath(path: Path): Ball {
  const points = path.map(vectorOf);
  const leaves = points.slice(path.length > 1 ? 1 : 0).map((end, i): Ball => {
    const start = points[i];
    return { centre: add(start, add(end, start, -1), 0.5), radius: chord(start, end) / 2, arc: arcBetween(start, end) };
  });
  return joinRun(leaves, 0, leaves.length);
}

/** Consecutive edges lie close together, so a path's tree just halves its run of edges. */
function joinRun(balls: Ball[], from: number, to: number): Ball {
  if (to - from === 1) return balls[from];
  const middle = (from + to) >>> 1;
  return join(joinRun(balls, from, middle), joinRun(balls, middle, to));
}

/** Separate paths come in any order, so they are halved along the axis on which they spread most. */
function clusterBalls(balls: Ball[]): Ball {
  if (balls.length <= 2) return joinRun(balls, 0, balls.length);
  const spread = (axis: keyof Vector) =>
    balls.reduce((sum, { centre }) => sum + Math.abs(centre[axis] - balls[0].centre[axis]), 0);
  const axis = (["x", "y", "z"] as const).reduce((best, next) => (spread(next) > spread(best) ? next : best));
  const sorted = balls.toSorted((a, b) => a.centre[axis] - b.centre[axis]);
  const middle = balls.length >>> 1;
  return join(clusterBalls(sorted.slice(0, middle)), clusterBalls(sorted.slice(middle)));
}

function join(left: Ball, right: Ball): Ball {
  const apart = chord(left.centre, right.centre);
  const radius = Math.max((apart + left.radius + right.radius) / 2, left.radius, right.radius);
  const share = apart === 0 ? 0 : Math.min(1, (radius - left.radius) / apart);
  return { centre: add(left.centre, add(right.centre, left.centre, -1), share), radius, left, right };
}

/** A ring that goes round the Earth holds the pole that it is nearer to. */
function circlesNorthPole(ring: Path): boolean {
  const crossings = ring.filter((position, i) => i > 0 && Math.abs(position[0] - ring[i - 1][0]) > 180).length;
  const [, south, , north] = boxOfPaths([ring]);
  return crossings % 2 === 1 && south + north > 0;
}

/** Whether a position lies inside one of the polygons. On an edge the answer may be either. */
export function treeContains({ polygons }: ArcTree, position: Position): boolean {
  if (polygons.length === 0) return false;
  const point = vectorOf(position);
  const east = { x: -Math.sin(position[0] * RADIANS), y: Math.cos(position[0] * RADIANS), z: 0 };
  const inRing = ({ edges, holdsNorthPole }: Ring) => {
    if (edges.radius < SMALL_BALL && chord(edges.centre, point) > edges.radius) return false;
    return holdsNorthPole !== (crossingsNorthOf(edges, point, east) % 2 === 1);
  };
  return polygons.some((rings) => inRing(rings[0]) && !rings.slice(1).some(inRing));
}

/** How many arcs cross the meridian between a point and the North Pole. */
function crossingsNorthOf(ball: Ball, point: Vector, east: Vector): number {
  if (Math.abs(dot(ball.centre, east)) > ball.radius + 1e-12) return 0;
  if (!ball.arc) return crossingsNorthOf(ball.left, point, east) + crossingsNorthOf(ball.right, point, east);
  const { start, end } = ball.arc;
  const [startEast, endEast] = [dot(start, east), dot(end, east)];
  if (startEast > 0 === endEast > 0) return 0;
  // This lies on the arc's chord even where the arc runs along the meridian, and rounding has chosen the sides.
  const crossing = add(start, add(end, start, -1), startEast / (startEast - endEast));
  const outward = ({ x, y }: Vector) => x * east.y - y * east.x;
  return outward(crossing) > 0 && crossing.z * outward(point) > point.z * outward(crossing) ? 1 : 0;
}

export interface NearestPair {
  /** The straight distance through the unit sphere, which is zero where arcs cross. */
  chord: number;
  a: Vector;
  b: Vector;
}

export function nearestPair(a: ArcTree, b: ArcTree): NearestPair {
  const best = { chord: Infinity, a: a.root.centre, b: b.root.centre };
  descend(a.root, b.root, best);
  return best;
}

function gap(a: Ball, b: Ball): number {
  return chord(a.centre, b.centre) - a.radius - b.radius;
}

function descend(a: Ball, b: Ball, best: NearestPair): void {
  if (best.chord === 0 || gap(a, b) >= best.chord) return;
  if (!a.arc && (b.arc || a.radius >= b.radius)) descendHalves(a.left, a.right, b, best);
  else if (!b.arc) descendHalves(b.left, b.right, a, best);
  else if (a.arc) compareArcs(a.arc, b.arc, best);
}

/** The nearer half goes first, so that the other can usually be skipped. */
function descendHalves(left: Ball, right: Ball, other: Ball, best: NearestPair): void {
  const leftFirst = gap(left, other) <= gap(right, other);
  descend(leftFirst ? left : right, other, best);
  descend(leftFirst ? right : left, other, best);
}

function compareArcs(a: Arc, b: Arc, best: NearestPair): void {
  if (arcsCross(a, b)) best.chord = 0;
  compareEnd(a.start, b, best);
  compareEnd(a.end, b, best);
  compareEnd(b.start, a, best);
  compareEnd(b.end, a, best);
}

function compareEnd(point: Vector, arc: Arc, best: NearestPair): void {
  const nearest = nearestOnArc(arc, point);
  const length = chord(point, nearest);
  if (length >= best.chord) return;
  best.chord = length;
  best.a = point;
  best.b = nearest;
}
