// A node's place decides its id: the rank of its reason in the high bits, its curve position in the low 32.
// Of several places for one node the least, and so the best reason, wins.
import { Kind } from "../rdf/index.ts";
import type { QuadRows } from "./quad-rows.ts";

export const CURVE_POSITIONS = 2 ** 32;

/** A node that has a geometry literal has a place below this; a feature, which points at one, starts here. */
export const FEATURE_PLACES = CURVE_POSITIONS;
/** A node that one of those two points at. */
export const ATTACHED_PLACES = 2 * CURVE_POSITIONS;
export const NO_PLACE = 3 * CURVE_POSITIONS;

/**
 * Passes places along the edges of one chunk, which settles nearly every node of a file that keeps a feature's
 * triples together. Edges that could still matter once all chunks are known go to `onLooseEdge`.
 */
export function spreadPlaces(
  rows: QuadRows,
  places: number[],
  typePredicate: number,
  onLooseEdge: (subject: number, object: number) => void,
): void {
  const isEdge = rows.shapes.map(({ kind, predicate }) => kind === Kind.iri && predicate !== typePredicate);
  const forEachEdge = (visit: (subject: number, object: number) => void) => {
    for (let row = 0; row < rows.shape.length; row++) {
      if (isEdge[rows.shape[row]]) visit(rows.subject[row], rows.value[row]);
    }
  };
  forEachEdge((subject, object) => {
    if (places[object] < FEATURE_PLACES) places[subject] = Math.min(places[subject], FEATURE_PLACES + places[object]);
  });
  forEachEdge((subject, object) => {
    if (places[subject] >= ATTACHED_PLACES) onLooseEdge(subject, object);
    else places[object] = Math.min(places[object], ATTACHED_PLACES + (places[subject] % CURVE_POSITIONS));
  });
}
