import { geosMatrix } from "./geos-relate.ts";
import {
  EXTERIOR,
  FIRST_OUTSIDE,
  INTERIOR,
  type Matrix,
  meeting,
  SECOND_OUTSIDE,
  transpose,
  UNKNOWN,
} from "./matrix.ts";
import type { MatrixRule } from "./relations.ts";
import type { Shape } from "./shape.ts";
import { shortcutIntersects, shortcutMatrix } from "./shortcuts.ts";

/*
 * The one place where a pair is judged, for joins and scalar functions alike. The authority is GEOS's RelateNG on
 * (left, right). Both functions take shapes in one CRS, and throw `GeometryError` where GEOS fails.
 */

export function satisfies(a: Shape, b: Shape, rule: MatrixRule): boolean {
  const doBoxesMeet = a.boxMeets(b);
  if (rule.intersects !== undefined) {
    const intersects = doBoxesMeet && shortcutIntersects(a, b);
    if (intersects !== undefined) return intersects === rule.intersects;
  }
  if (!doBoxesMeet && !rule.allowsDisjoint && !(a.isEmpty && b.isEmpty)) return false;
  if ((rule.forbidden & FIRST_OUTSIDE) === FIRST_OUTSIDE && !b.boxCovers(a)) return false;
  if ((rule.forbidden & SECOND_OUTSIDE) === SECOND_OUTSIDE && !a.boxCovers(b)) return false;
  return rule.accepts(matrixOf(a, b, rule.forbidden));
}

/** The matrix may be left incomplete once it has a bit of `enough`. */
export function matrixOf(a: Shape, b: Shape, enough: Matrix = 0): Matrix {
  const shortcut = shortcutMatrix(a, b, enough);
  const matrix = shortcut === UNKNOWN ? geosMatrix(a, b) : shortcut;
  return matrix | overhang(matrix, a, b) | transpose(overhang(transpose(matrix), b, a));
}

/**
 * A geometry that reaches beyond another's box is not within it. GEOS's predicates say so, but for an invalid ring
 * its matrix can miss that; this makes them agree.
 */
function overhang(matrix: Matrix, a: Shape, b: Shape): Matrix {
  if ((matrix & FIRST_OUTSIDE) !== 0 || b.boxCovers(a)) return 0;
  return meeting(INTERIOR, EXTERIOR, Math.max(0, a.dimension));
}
