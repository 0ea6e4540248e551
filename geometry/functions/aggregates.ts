import { GEOF, STRDF } from "../../rdf/index.ts";
import { type Geometry, GeometryError } from "../geometry.ts";
import {
  boundingCircle,
  centroid,
  collect,
  concaveHull,
  convexHull,
  dissolve,
  envelope,
  overlayOf,
} from "./constructions.ts";
import type { GeometryAggregate, GeometryValue } from "./signatures.ts";
import { track } from "./track.ts";

/** Like MIN and MAX, a spatial aggregate of an empty group is an error. */
function aggregate(iri: string, combine: GeometryAggregate["evaluate"]): GeometryAggregate {
  return {
    iri,
    parameters: ["geometry"],
    evaluate(geometries, ...extra) {
      if (geometries.length === 0) throw new GeometryError("operation", `<${iri}> has no geometries to aggregate`);
      return combine(geometries, ...extra);
    },
  };
}

function ofCollection(iri: string, summarise: (all: Geometry) => Geometry): GeometryAggregate {
  return aggregate(iri, (geometries) => summarise(collect(geometries)));
}

function concaveHullOfAll(geometries: Geometry[], target?: GeometryValue): Geometry {
  return concaveHull(collect(geometries), target === undefined ? undefined : Number(target));
}

const AGGREGATES: GeometryAggregate[] = [
  ofCollection(`${GEOF.namespace}aggBoundingBox`, envelope),
  ofCollection(`${GEOF.namespace}aggBoundingCircle`, boundingCircle),
  ofCollection(`${GEOF.namespace}aggCentroid`, centroid),
  ofCollection(`${GEOF.namespace}aggConvexHull`, convexHull),
  {
    ...aggregate(`${GEOF.namespace}aggConcaveHull`, concaveHullOfAll),
    parameters: ["geometry", "double"],
    required: 1,
  },
  { ...aggregate("urn:periplus:function:track", track), parameters: ["geometry", "string"], isOrdered: true },
  ofCollection(`${GEOF.namespace}aggUnion`, dissolve),
  ofCollection(`${GEOF.namespace}union`, dissolve),
  ofCollection(`${STRDF.namespace}union`, dissolve),
  ofCollection(`${STRDF.namespace}extent`, envelope),
  aggregate(`${STRDF.namespace}intersection`, (all) => all.reduce((a, b) => overlayOf("Intersection", a, b))),
];

/** The spatial aggregates, by IRI. `union` and `intersection` are aggregates when they are called with one argument. */
export const GEOMETRY_AGGREGATES: ReadonlyMap<string, GeometryAggregate> = new Map(
  AGGREGATES.map((entry) => [entry.iri, entry]),
);
