import { type Matrix, matrixSatisfies, RELATIONS } from "../geometry/index.ts";
import { GEO, PeriplusError } from "../rdf/index.ts";

export const VOCABULARY = "urn:periplus:vocabulary:";

/** The kernel's name for each relation that follows from a DE-9IM matrix. */
const TOPOLOGICAL = {
  intersects: "sfIntersects",
  contains: "sfContains",
  within: "sfWithin",
  covers: "covers",
  coveredBy: "coveredBy",
  equals: "sfEquals",
  touches: "sfTouches",
  crosses: "sfCrosses",
  overlaps: "sfOverlaps",
} as const;

export type LinkRelation = keyof typeof TOPOLOGICAL | "near";

/** A set of relations is a number with a bit for each, in this order. Records of runs store such numbers. */
export const LINK_RELATIONS = [...Object.keys(TOPOLOGICAL), "near"] as readonly LinkRelation[];

export function propertyOf(relation: LinkRelation): string {
  const name = relation === "near" ? relation : TOPOLOGICAL[relation];
  return (name.startsWith("sf") ? GEO.namespace : VOCABULARY) + name;
}

export const LINK_PROPERTIES = LINK_RELATIONS.map(propertyOf);

/** Ours and all of GeoSPARQL's. */
export const RELATION_PROPERTIES = [...LINK_PROPERTIES, ...RELATIONS.map((name) => GEO.namespace + name)];

export function bitsOf(...relations: readonly LinkRelation[]): number {
  return relations.reduce((bits, relation) => bits | (1 << LINK_RELATIONS.indexOf(relation)), 0);
}

export const NEAR = bitsOf("near");
const HOLDING = bitsOf("contains", "covers");
const HELD = bitsOf("within", "coveredBy");

/** The relations of the same pair in the other order. Each inverse is its relation's neighbour in the list. */
export function inverseOf(bits: number): number {
  return (bits & ~(HOLDING | HELD)) | ((bits & HOLDING) << 1) | ((bits & HELD) >> 1);
}

const known = new Map<Matrix, number>();

/** None for a disjoint pair. */
export function relationsOf(matrix: Matrix): number {
  let bits = known.get(matrix);
  if (bits === undefined) {
    const holds = (name: LinkRelation) => name !== "near" && matrixSatisfies(matrix, TOPOLOGICAL[name]);
    bits = holds("intersects") ? bitsOf(...LINK_RELATIONS.filter(holds)) : 0;
    known.set(matrix, bits);
  }
  return bits;
}

/** Takes `coveredBy`, `covered-by`, `sfContains`, `geo:sfContains` and the property's IRI alike. */
export function parseRelation(text: string): LinkRelation {
  const name = text
    .toLowerCase()
    .replace(/^.*[:#]|[\s_-]/g, "")
    .replace(/^sf/, "");
  const relation = LINK_RELATIONS.find((candidate) => candidate.toLowerCase() === name);
  if (relation) return relation;
  throw new PeriplusError(
    "usage",
    `There is no relation "${text}" to link by: choose from ${LINK_RELATIONS.join(", ")}`,
  );
}
