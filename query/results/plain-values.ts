// Terms as formats outside RDF hold them: text, numbers, booleans and geometries.
import { GEOMETRY_DATATYPES, type Geometry, GeometryError, parseGeometry } from "../../geometry/index.ts";
import { Kind, literalValue } from "../../rdf/index.ts";
import type { Row } from "./document.ts";
import type { Value } from "./solutions.ts";

export function plainText(term: Value): string {
  return term.termType === "BlankNode" ? `_:${term.value}` : term.value;
}

/** A number or a boolean where that is exactly the literal's value, and otherwise text. */
export function plainValue(term: Value): string | number | boolean {
  if (term.termType !== "Literal") return plainText(term);
  const { kind, number, exact } = literalValue(term.value, term.datatype.value);
  if (number === undefined || !Number.isFinite(number)) return term.value;
  if (kind === Kind.boolean) return number === 1;
  // The float 0.1 widened to a double would print as 0.10000000149011612.
  if (kind === Kind.float) return Number(term.value);
  return exact === false && String(number) !== term.value ? term.value : number;
}

/** Undefined unless the term is a geometry literal that can be read and converted. */
export function convertedGeometry<Form>(
  term: Value | undefined,
  convert: (geometry: Geometry) => Form,
): Form | undefined {
  if (term?.termType !== "Literal" || !GEOMETRY_DATATYPES.has(term.datatype.value)) return undefined;
  try {
    return convert(parseGeometry(term.value, term.datatype.value));
  } catch (error) {
    if (error instanceof GeometryError) return undefined;
    throw error;
  }
}

export interface Feature<Form> {
  geometry: Form | undefined;
  /** The row, less the binding that became the geometry. */
  properties: Row;
}

/** The first geometry literal of a row is its geometry. If that one is unusable, it stays among the properties. */
export function featureOf<Form>(row: Row, convert: (geometry: Geometry) => Form): Feature<Form> {
  const at = row.findIndex((term) => term?.termType === "Literal" && GEOMETRY_DATATYPES.has(term.datatype.value));
  const geometry = convertedGeometry(row[at], convert);
  return { geometry, properties: geometry === undefined ? row : row.with(at, undefined) };
}
