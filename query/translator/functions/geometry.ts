import {
  GEOMETRY_FUNCTIONS,
  type GeometryFunction,
  RELATION_FUNCTIONS,
  type ValueType,
} from "../../../geometry/index.ts";
import { Kind, XSD } from "../../../rdf/index.ts";
import { NEAREST } from "../../distance-measures.ts";
import type { ResultShape } from "../computing.ts";
import { kinds } from "../term.ts";

export function geometryFunctionOf(iri: string): GeometryFunction | undefined {
  if (iri === NEAREST.iri) return NEAREST;
  return RELATION_FUNCTIONS.get(iri) ?? GEOMETRY_FUNCTIONS.get(iri);
}

export function resultOf(type: ValueType): ResultShape {
  if (type === "geometry") return { kinds: kinds(Kind.geometry) };
  return { kinds: kinds(type === "anyURI" ? Kind.other : Kind[type]), type: XSD[type] };
}
