import { createRequire } from "node:module";
import { GeometryError } from "../geometry.ts";
import type { CrsDefinition } from "./registry.ts";

export type Pair = [x: number, y: number];

/** Moves single positions between a CRS and CRS84. A position that has no image gives NaNs. */
export interface Projection {
  toCrs84(x: number, y: number): Pair;
  fromCrs84(longitude: number, latitude: number): Pair;
}

type Step = (point: { x: number; y: number }) => { x: number; y: number };
type Converter = { forward: Step; inverse: Step };
type Proj4 = (from: string, to: string) => Converter;

export const IDENTITY: Projection = { toCrs84: (x, y) => [x, y], fromCrs84: (x, y) => [x, y] };

const projections = new WeakMap<CrsDefinition, Projection | undefined>();
let library: Proj4 | undefined;

function loadProj4(): Proj4 {
  library ??= createRequire(import.meta.url)("proj4") as Proj4;
  return library;
}

/** Undefined for a local grid, or a projection method that proj4 lacks. */
export function findProjection(crs: CrsDefinition): Projection | undefined {
  if (crs.likeCrs84) return IDENTITY;
  if (!projections.has(crs))
    projections.set(crs, crs.proj ? compile(crs.proj, crs.geographic ? crs.unit : 1) : undefined);
  return projections.get(crs);
}

export function projectionOf(crs: CrsDefinition): Projection {
  const projection = findProjection(crs);
  if (!projection) throw new GeometryError("crs", `There is no transformation between <${crs.iri}> and other systems`);
  return projection;
}

/** From a PROJ string or WKT. proj4 takes all angles as degrees, so other angular units need their `scale`. */
export function compile(definition: string, scale: number): Projection | undefined {
  // In systems whose axes point west and south, the numbers stay as they are written.
  const factor = /\+axis=(wsu|swu)/.test(definition) ? -scale : scale;
  let converter: Converter;
  try {
    converter = loadProj4()(definition.replace(/\+axis=\w+/, ""), "WGS84");
  } catch {
    return undefined;
  }
  return {
    toCrs84: (x, y) => convert(converter.forward, x * factor, y * factor, 1),
    fromCrs84: (x, y) => convert(converter.inverse, x, y, factor),
  };
}

function convert(step: Step, x: number, y: number, divisor: number): Pair {
  try {
    const image = step({ x, y });
    if (Number.isFinite(image.x) && Number.isFinite(image.y)) return [image.x / divisor, image.y / divisor];
  } catch {
    // Outside a projection's domain proj4 throws, returns null or returns non-finite numbers, depending on the method.
  }
  return [Number.NaN, Number.NaN];
}
