import type { Geometry } from "../geometry.ts";

/** As a parameter, "anyURI" takes an IRI or a literal's text, and "double" takes any number. */
export type ValueType = "geometry" | "double" | "integer" | "boolean" | "string" | "anyURI";

export type GeometryValue = Geometry | number | boolean | string;

/** `evaluate` throws `GeometryError` where SPARQL has an expression error. */
export interface GeometryFunction {
  iri: string;
  parameters: ValueType[];
  /** How many arguments a call needs, when the trailing parameters are optional. */
  required?: number;
  result: ValueType;
  evaluate(...args: GeometryValue[]): GeometryValue;
}

/** The first of `parameters` is the aggregated geometry, and `extra` holds the values of the others. */
export interface GeometryAggregate {
  iri: string;
  parameters: ValueType[];
  required?: number;
  /** Its second argument is a time or a number in each row, and the geometries come in that order. */
  isOrdered?: boolean;
  evaluate(geometries: Geometry[], ...extra: GeometryValue[]): Geometry;
}
