import { PeriplusError } from "../rdf/index.ts";

/** A parsed geometry literal. Treat it as immutable: derived forms are cached by object identity. */
export interface Geometry {
  /** Little-endian ISO WKB in the literal's own CRS, with the east-west axis first. */
  wkb: Uint8Array;
  /** The canonical IRI of the CRS. */
  crs: string;
  /** The datatype IRI of the literal that it came from, and that it is written as. */
  datatype: string;
  /** The GML to write, when `geof:asGML` asked for a version. Otherwise it is 3.2. */
  gmlVersion?: GmlVersion;
}

export type GmlVersion = "2" | "3.1" | "3.2";

export type Box = [xmin: number, ymin: number, xmax: number, ymax: number];

export const CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";

export const RADIANS = Math.PI / 180;

/** Roughly the length of a degree of arc on the Earth, for tolerances. */
export const METRES_PER_DEGREE = 111_320;

/** In degrees, about a metre. World maps often overshoot a pole or the antimeridian by a rounding error. */
export const OVERSHOOT = 1e-5;

/** A latitude that overshoots a pole is that pole. One that is further off stays as it is. */
export function withoutOvershoot(latitude: number): number {
  const excess = Math.abs(latitude) - 90;
  return excess > 0 && excess <= OVERSHOOT ? 90 * Math.sign(latitude) : latitude;
}

/** The index box of every empty geometry: far away, so that empties meet only each other. */
export const EMPTY_BOX: Readonly<Box> = [1e30, 1e30, 1e30, 1e30];

/** The index box of a geometry that cannot be placed on the Earth. It meets every box but `EMPTY_BOX`. */
export const UNBOUNDED_BOX: Readonly<Box> = [-1e29, -1e29, 1e29, 1e29];

export type GeometryProblem = "syntax" | "crs" | "range" | "operation";

/** A literal, CRS, unit or operation that cannot be used. In a query it costs only its own row. */
export class GeometryError extends PeriplusError {
  readonly problem: GeometryProblem;

  constructor(problem: GeometryProblem, message: string) {
    super("input", message);
    this.name = "GeometryError";
    this.problem = problem;
  }
}

/** Computes a form of a geometry once for each `Geometry` object, so that a query's constants pay only once. */
export function cachedByGeometry<Form>(derive: (geometry: Geometry) => Form): (geometry: Geometry) => Form {
  const forms = new WeakMap<Geometry, Form>();
  return (geometry) => {
    const form = forms.get(geometry) ?? derive(geometry);
    forms.set(geometry, form);
    return form;
  };
}

export function boxesMeet(a: Box, b: Box): boolean {
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}
