import { geos, type Pointer } from "./geos.ts";
import { COLLECTION, collection, type Shape } from "./shape.ts";
import { decodeWkb, encodeWkb } from "./wkb.ts";
import { isCertainlyValid } from "./wkb-survey.ts";

export type OverlayOperation = "Intersection" | "Union" | "Difference" | "SymDifference";

/** Runs a GEOS function that makes one geometry from another, such as "ConvexHull". */
export function construct(name: string, wkb: Uint8Array, ...args: number[]): Uint8Array {
  return geos().using(wkb, (geometry) => geos().createWkb(name, geometry, ...args));
}

export function usingBoth<Result>(a: Uint8Array, b: Uint8Array, use: (a: Pointer, b: Pointer) => Result): Result {
  return geos().using(a, (first) => geos().using(b, (second) => use(first, second)));
}

/** On invalid polygons GEOS's overlays and buffers fail or, worse, silently drop parts. */
export function repair(wkb: Uint8Array): Uint8Array {
  if (isCertainlyValid(wkb)) return wkb;
  return geos().using(wkb, (geometry) => (geos().isValid(geometry) ? wkb : geos().createWkb("MakeValid", geometry)));
}

/** Both operands must be valid. */
export function overlay(operation: OverlayOperation, a: Uint8Array, b: Uint8Array): Uint8Array {
  return usingBoth(a, b, (first, second) => geos().createWkb(operation, first, second));
}

export function overlayShapes(operation: OverlayOperation, a: Shape, b: Shape): Shape {
  return decodeWkb(overlay(operation, repair(encodeWkb(a)), repair(encodeWkb(b))));
}

export function unionOfShapes(shapes: Shape[]): Shape {
  return decodeWkb(construct("UnaryUnion", repair(encodeWkb(collection(COLLECTION, shapes)))));
}
