import { LRUCache } from "lru-cache";
import { geos, type Pointer } from "../geos.ts";
import { type Matrix, parseMatrix, transpose } from "./matrix.ts";
import { LARGE_SHAPE_BYTES, type Shape } from "./shape.ts";

/** In WKB; the forms that GEOS derives are several times larger. */
const MAX_HELD_BYTES = 32 * 2 ** 20;

/** A large shape in the GEOS heap. Preparing changes how an invalid pair is read, so it serves only valid ones. */
interface Held {
  geometry: Pointer;
  prepared: Pointer | undefined;
}

const held = new LRUCache<Shape, Held>({
  maxSize: MAX_HELD_BYTES,
  sizeCalculation: (_, shape) => Math.min(shape.wkbLength, MAX_HELD_BYTES),
  dispose: ({ geometry, prepared }) => {
    if (prepared !== undefined) geos().destroyPrepared(prepared);
    geos().destroy(geometry);
  },
});

/** Frees what GEOS holds for a shape. */
export function releaseFromGeos(shape: Shape): void {
  held.delete(shape);
  for (const image of shape.images?.values() ?? []) held.delete(image);
}

/**
 * RelateNG's matrix for two shapes in one CRS; throws `GeometryError` if it fails. Which of them is prepared depends
 * on the pair alone, never on the caller or on what is cached, so every caller gets the same answer.
 */
export function geosMatrix(a: Shape, b: Shape): Matrix {
  const library = geos();
  if (Math.max(a.wkbLength, b.wkbLength) < LARGE_SHAPE_BYTES) {
    return parseMatrix(
      library.using(a.wkb, (first) => library.using(b.wkb, (second) => library.relate(first, second))),
    );
  }
  if (a.wkbLength >= b.wkbLength) {
    const { geometry, prepared } = hold(a);
    return library.using(b.wkb, (other) =>
      parseMatrix(
        prepared !== undefined && library.isValid(other)
          ? library.preparedRelate(prepared, other)
          : library.relate(geometry, other),
      ),
    );
  }
  const { geometry, prepared } = hold(b);
  return library.using(a.wkb, (other) =>
    prepared !== undefined && isOrderFree(a, other)
      ? transpose(parseMatrix(library.preparedRelate(prepared, other)))
      : parseMatrix(library.relate(other, geometry)),
  );
}

/** RelateNG looks for the self-intersections of only its first argument, so a geometry that has any must stay first. */
function isOrderFree(shape: Shape, geometry: Pointer): boolean {
  if (shape.dimension === 1) return geos().isSimple(geometry);
  return shape.dimension >= 0 && geos().isValid(geometry);
}

function hold(shape: Shape): Held {
  const known = held.get(shape);
  if (known) return known;
  const entry: Held = { geometry: geos().read(shape.wkb), prepared: undefined };
  held.set(shape, entry);
  if (isOrderFree(shape, entry.geometry)) entry.prepared = geos().prepare(entry.geometry);
  return entry;
}
