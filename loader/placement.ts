// A node's time and place decide its id. A place has the rank of its reason in the high bits and a position on the
// curve in the low ones, so of several places for one node the least, which has the best reason, wins.
import { CURVE_KEYS } from "../geometry/index.ts";
import { Kind } from "../rdf/index.ts";
import type { QuadRows } from "./quad-rows.ts";

/** A node that has a geometry literal has a place below this; a feature, which points at one, starts here. */
export const FEATURE_PLACES = CURVE_KEYS;
/** A node that one of those two points at. */
export const ATTACHED_PLACES = 2 * CURVE_KEYS;
export const NO_PLACE = 3 * CURVE_KEYS;

/** Later than any time, in milliseconds, so that the earliest of several wins. */
export const NO_TIME = 1e300;

/** Where the nodes of one chunk lie, by key. */
export class Placement {
  readonly places = [NO_PLACE];
  /** From a node's own dateTime or date. */
  readonly times = [NO_TIME];
  /** From a node that it points at, or for a geometry or an attached node from its feature. */
  readonly passedTimes = [NO_TIME];

  addNode(): void {
    this.places.push(NO_PLACE);
    this.times.push(NO_TIME);
    this.passedTimes.push(NO_TIME);
  }

  /**
   * Passes places and times along the chunk's edges, which settles nearly every node of a file that keeps a feature's
   * triples together. Edges whose subject still lacks one of the two go to `onLooseEdge`, for when all chunks are known.
   */
  spread(
    rows: QuadRows,
    predicates: EdgePredicates,
    onLooseEdge: (subject: number, object: number, role: number) => void,
  ): void {
    const { places, times, passedTimes } = this;
    const roles = rows.shapes.map(({ kind, predicate }) =>
      kind !== Kind.iri || predicate === predicates.type
        ? undefined
        : predicates.leadsToTime(predicate)
          ? PASSES_TIME
          : 0,
    );
    const forEachEdge = (visit: (subject: number, object: number, role: number) => void) => {
      for (let row = 0; row < rows.shape.length; row++) {
        const role = roles[rows.shape[row]];
        if (role !== undefined) visit(rows.subject[row] | 0, rows.value[row] | 0, role);
      }
    };
    forEachEdge((subject, object, role) => {
      if (places[object] < FEATURE_PLACES) places[subject] = Math.min(places[subject], FEATURE_PLACES + places[object]);
      if (role === PASSES_TIME) passedTimes[subject] = Math.min(passedTimes[subject], times[object]);
    });
    forEachEdge((subject, object, role) => {
      const time = times[subject] < NO_TIME ? times[subject] : passedTimes[subject];
      if (places[subject] >= ATTACHED_PLACES) return onLooseEdge(subject, object, role | LACKS_PLACE);
      if (time === NO_TIME) onLooseEdge(subject, object, role);
      places[object] = Math.min(places[object], ATTACHED_PLACES + (places[subject] % CURVE_KEYS));
      const isFeature = places[object] >= FEATURE_PLACES && places[object] < ATTACHED_PLACES;
      if (!isFeature) passedTimes[object] = Math.min(passedTimes[object], time);
    });
  }
}

/** The bits of a loose edge's role. */
export const PASSES_TIME = 1;
export const LACKS_PLACE = 2;

export interface EdgePredicates {
  /** The key of rdf:type: a class belongs beside none of its members. */
  type: number | undefined;
  leadsToTime(predicate: number): boolean;
}
