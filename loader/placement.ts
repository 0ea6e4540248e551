// A node's time and place decide its id. A place has the rank of its reason in the high bits and a position on the
// curve in the low ones, so of several places for one node the least, which has the best reason, wins.

import { CURVE_KEYS } from "../geometry/index.ts";
import { Kind } from "../rdf/index.ts";
import type { ScratchParquet } from "../storage/index.ts";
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
  readonly places: Float64Array;
  /** From a node's own dateTime or date. */
  readonly times: Float64Array;
  /** From a node that it points at, or for a geometry or an attached node from its feature. */
  readonly passedTimes: Float64Array;

  constructor(nodeCount: number) {
    this.places = new Float64Array(nodeCount + 1).fill(NO_PLACE);
    this.times = new Float64Array(nodeCount + 1).fill(NO_TIME);
    this.passedTimes = this.times.slice();
  }

  /**
   * Passes places and times along the chunk's edges, which settles nearly every node of a file that keeps a feature's
   * triples together. Edges whose subject still lacks one of the two go to `loose`, for when all chunks are known.
   */
  spread(rows: QuadRows, predicates: EdgePredicates, loose: EdgeFile): void {
    const roles = Int8Array.from(rows.shapes, ({ kind, predicate }) => {
      if (kind !== Kind.iri || predicate === predicates.type) return NO_EDGE;
      return predicates.leadsToTime(predicate) ? PASSES_TIME : 0;
    });
    const edges = edgesOf(rows, roles);
    this.#passToSubjects(edges);
    this.#passToObjects(edges, loose);
  }

  #passToSubjects(edges: Int32Array): void {
    const { places, times, passedTimes } = this;
    for (let at = 0; at < edges.length; at += 3) {
      const subject = edges[at];
      const object = edges[at + 1];
      if (places[object] < FEATURE_PLACES) places[subject] = Math.min(places[subject], FEATURE_PLACES + places[object]);
      if (edges[at + 2] === PASSES_TIME) passedTimes[subject] = Math.min(passedTimes[subject], times[object]);
    }
  }

  #passToObjects(edges: Int32Array, loose: EdgeFile): void {
    const { places, times, passedTimes } = this;
    for (let at = 0; at < edges.length; at += 3) {
      const subject = edges[at];
      const object = edges[at + 1];
      const place = places[subject];
      if (place >= ATTACHED_PLACES) {
        addEdge(loose, subject, object, edges[at + 2] | LACKS_PLACE);
        continue;
      }
      const time = times[subject] < NO_TIME ? times[subject] : passedTimes[subject];
      if (time === NO_TIME) addEdge(loose, subject, object, edges[at + 2]);
      places[object] = Math.min(
        places[object],
        ATTACHED_PLACES + place - (place < FEATURE_PLACES ? 0 : FEATURE_PLACES),
      );
      const isFeature = places[object] >= FEATURE_PLACES && places[object] < ATTACHED_PLACES;
      if (!isFeature) passedTimes[object] = Math.min(passedTimes[object], time);
    }
  }
}

export const EDGE_SCHEMA = { subject: "int32", object: "int32", role: "int32" } as const;
type EdgeFile = ScratchParquet<keyof typeof EDGE_SCHEMA>;

function addEdge(file: EdgeFile, subject: number, object: number, role: number): void {
  file.columns.subject.appendUint32(subject);
  file.columns.object.appendUint32(object);
  file.columns.role.appendUint32(role);
  file.endRow();
}

const NO_EDGE = -1;

/** The subject, object and role of each edge, one after another. */
function edgesOf({ shape, subject, value }: QuadRows, roles: Int8Array): Int32Array {
  let length = 0;
  for (let row = 0; row < shape.length; row++) if (roles[shape[row]] !== NO_EDGE) length += 3;
  const edges = new Int32Array(length);
  length = 0;
  for (let row = 0; row < shape.length; row++) {
    if (roles[shape[row]] === NO_EDGE) continue;
    edges[length++] = subject[row];
    edges[length++] = value[row];
    edges[length++] = roles[shape[row]];
  }
  return edges;
}

/** The bits of a loose edge's role. */
export const PASSES_TIME = 1;
export const LACKS_PLACE = 2;

export interface EdgePredicates {
  /** The key of rdf:type: a class belongs beside none of its members. */
  type: number | undefined;
  leadsToTime(predicate: number): boolean;
}
