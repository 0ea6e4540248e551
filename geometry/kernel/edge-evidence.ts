import { ContactList, RELATIVE_SLACK } from "./contact-list.ts";
import { evidenceAround, type Place } from "./contact-star.ts";
import { crossingPoint } from "./crossing-point.ts";
import { findMeetingEdges } from "./edge-pairs.ts";
import { IntList } from "./int-list.ts";
import { INTERIOR, type Matrix, meeting, parseMatrix, transpose, UNKNOWN } from "./matrix.ts";
import { sideOfEdge } from "./orientation.ts";
import type { Shape } from "./shape.ts";

const AREAS_CROSS = parseMatrix("212101212");
const LINE_CROSSES_AREA = parseMatrix("101FFF212");
const AREA_CROSSES_LINE = transpose(LINE_CROSSES_AREA);
const LINES_CROSS = parseMatrix("0F1FFF1F2");

/** At this sine of their angle or more, edges cross within about 1e-11 of the coordinates' size of the estimate. */
const MIN_CLEAN_SINE = 1e-4;

const pairs = new IntList();
const contacts = new ContactList();

/**
 * What the points shared by the edges of two lines or areas add to their matrix. It is `UNKNOWN` where a shape passes
 * through such a point more than once, or where rounding might make it seem so: GEOS has its own rules for that.
 */
export function edgeEvidence(a: Shape, b: Shape): Matrix {
  findMeetingEdges(a, b, false, pairs);
  if (pairs.length === 0) return 0;
  contacts.clear();
  let evidence = 0;
  for (let n = 0; n < pairs.length && evidence !== UNKNOWN; n += 2) {
    evidence |= evidenceOfPair(a, pairs.items[n], b, pairs.items[n + 1]);
  }
  return evidence === UNKNOWN || contacts.areEntangled(a, b) ? UNKNOWN : evidence;
}

function evidenceOfPair(a: Shape, edgeA: number, b: Shape, edgeB: number): Matrix {
  const p = a.xy;
  const q = b.xy;
  const i = 2 * edgeA;
  const j = 2 * edgeB;
  const startsOnA = sideOfEdge(p, i, q, j) === 0;
  const endsOnA = sideOfEdge(p, i, q, j + 2) === 0;
  if (startsOnA && endsOnA) return evidenceOfOverlap(a, edgeA, b, edgeB);
  if (startsOnA) return evidenceOfTouch(q[j], q[j + 1], a, edgeA, b, edgeB);
  if (endsOnA) return evidenceOfTouch(q[j + 2], q[j + 3], a, edgeA, b, edgeB);
  if (sideOfEdge(q, j, p, i) === 0) return evidenceOfTouch(p[i], p[i + 1], a, edgeA, b, edgeB);
  if (sideOfEdge(q, j, p, i + 2) === 0) return evidenceOfTouch(p[i + 2], p[i + 3], a, edgeA, b, edgeB);
  if (addCleanCrossing(a, edgeA, b, edgeB)) {
    if (a.dimension === b.dimension) return a.dimension === 2 ? AREAS_CROSS : LINES_CROSS;
    return a.dimension === 2 ? AREA_CROSSES_LINE : LINE_CROSSES_AREA;
  }
  return a.dimension === 2 && b.dimension === 2 ? evidenceOfGrazing(a, edgeA, b, edgeB) : UNKNOWN;
}

/** Edges on one line share a stretch or a point, which their vertices bound. */
function evidenceOfOverlap(a: Shape, edgeA: number, b: Shape, edgeB: number): Matrix {
  let evidence = 0;
  for (let end = 0; end < 2; end++) {
    const ax = a.xy[2 * (edgeA + end)];
    const ay = a.xy[2 * (edgeA + end) + 1];
    const bx = b.xy[2 * (edgeB + end)];
    const by = b.xy[2 * (edgeB + end) + 1];
    if (isInEdgeBox(b, edgeB, ax, ay)) evidence |= evidenceOfTouch(ax, ay, a, edgeA, b, edgeB);
    const isOwnContact = isInEdgeBox(a, edgeA, bx, by) && placeOn(a, edgeA, bx, by) === 2 * edgeA + 1;
    if (isOwnContact) evidence |= evidenceOfTouch(bx, by, a, edgeA, b, edgeB);
  }
  return evidence;
}

/** A vertex lies on the other edge. One that two edges share is left to the edge that it starts. */
function evidenceOfTouch(x: number, y: number, a: Shape, edgeA: number, b: Shape, edgeB: number): Matrix {
  if (startsNextEdge(a, edgeA, x, y) || startsNextEdge(b, edgeB, x, y)) return 0;
  return evidenceAt(x, y, a, edgeA, b, edgeB);
}

function evidenceAt(x: number, y: number, a: Shape, edgeA: number, b: Shape, edgeB: number): Matrix {
  const placeOnA = placeOn(a, edgeA, x, y);
  const placeOnB = placeOn(b, edgeB, x, y);
  contacts.add(x, y, 0, placeOnA, placeOnB);
  return evidenceAround(x, y, a, placeOnA, b, placeOnB);
}

/** Records a crossing if it is steep, and so far from every vertex that no rounding can change its meaning. */
function addCleanCrossing(a: Shape, edgeA: number, b: Shape, edgeB: number): boolean {
  const p = a.xy;
  const q = b.xy;
  const i = 2 * edgeA;
  const j = 2 * edgeB;
  const px = p[i + 2] - p[i];
  const py = p[i + 3] - p[i + 1];
  const qx = q[j + 2] - q[j];
  const qy = q[j + 3] - q[j + 1];
  const lengthA = Math.abs(px) + Math.abs(py);
  const lengthB = Math.abs(qx) + Math.abs(qy);
  const cross = px * qy - py * qx;
  if (!(Math.abs(cross) > MIN_CLEAN_SINE * lengthA * lengthB)) return false;
  const alongA = ((q[j] - p[i]) * qy - (q[j + 1] - p[i + 1]) * qx) / cross;
  const alongB = ((q[j] - p[i]) * py - (q[j + 1] - p[i + 1]) * px) / cross;
  const slack = RELATIVE_SLACK * (Math.abs(p[i]) + Math.abs(p[i + 1]) + lengthA + lengthB);
  const clearance = Math.min(alongA * lengthA, (1 - alongA) * lengthA, alongB * lengthB, (1 - alongB) * lengthB);
  if (!(clearance > slack)) return false;
  contacts.add(p[i] + alongA * px, p[i + 1] + alongA * py, slack, i + 1, j + 1);
  return true;
}

/** The edges of two areas cross at a glancing angle or next to a vertex, so the rounded crossing point decides. */
function evidenceOfGrazing(a: Shape, edgeA: number, b: Shape, edgeB: number): Matrix {
  const [x, y] = crossingPoint(a.xy, 2 * edgeA, b.xy, 2 * edgeB);
  if (!isInEdgeBox(a, edgeA, x, y) || !isInEdgeBox(b, edgeB, x, y)) return UNKNOWN;
  const isInsideBoth = placeOn(a, edgeA, x, y) & placeOn(b, edgeB, x, y) & 1;
  return evidenceAt(x, y, a, edgeA, b, edgeB) | (isInsideBoth ? meeting(INTERIOR, INTERIOR, 2) : 0);
}

function placeOn(shape: Shape, edge: number, x: number, y: number): Place {
  const { xy, pathStart } = shape;
  if (xy[2 * edge] === x && xy[2 * edge + 1] === y) return 2 * edge;
  if (xy[2 * edge + 2] !== x || xy[2 * edge + 3] !== y) return 2 * edge + 1;
  const path = shape.pathOf[edge];
  return edge + 2 === pathStart[path + 1] && shape.isClosed(path) ? 2 * pathStart[path] : 2 * edge + 2;
}

function startsNextEdge(shape: Shape, edge: number, x: number, y: number): boolean {
  if (shape.xy[2 * edge + 2] !== x || shape.xy[2 * edge + 3] !== y) return false;
  const path = shape.pathOf[edge];
  return edge + 2 < shape.pathStart[path + 1] || shape.isClosed(path);
}

function isInEdgeBox({ xy }: Shape, edge: number, x: number, y: number): boolean {
  return isBetween(x, xy[2 * edge], xy[2 * edge + 2]) && isBetween(y, xy[2 * edge + 1], xy[2 * edge + 3]);
}

function isBetween(value: number, a: number, b: number): boolean {
  return a <= b ? a <= value && value <= b : b <= value && value <= a;
}
