import type { Geometry } from "./geometry.ts";
import { geos, type Pointer } from "./geos.ts";

const CAPACITY = 16;

/** In order of last use. */
const recent = new Map<Geometry, { geometry: Pointer; prepared: Pointer }>();

/** The prepared form of a geometry, kept for the most recent `Geometry` objects. It is valid until the next call. */
export function preparedForm(geometry: Geometry): Pointer {
  const entry = recent.get(geometry) ?? prepare(geometry);
  recent.delete(geometry);
  recent.set(geometry, entry);
  if (recent.size > CAPACITY) {
    const [[oldest, pointers]] = recent;
    recent.delete(oldest);
    geos().destroyPrepared(pointers.prepared);
    geos().destroy(pointers.geometry);
  }
  return entry.prepared;
}

function prepare({ wkb }: Geometry) {
  const geometry = geos().read(wkb);
  return { geometry, prepared: geos().prepare(geometry) };
}
