import {
  type Geometry,
  geos,
  RELATION_FUNCTIONS,
  type Relation,
  serializeGeometry,
  transformVertices,
  viewOf,
} from "../../geometry/index.ts";
import { GEO, GEOF, STRDF, XSD } from "../../rdf/index.ts";
import { geoTriplesGml } from "../geometries/gml-text.ts";
import { forEachPosition, hasZ, ordinatesOf, typeCodeOf } from "../geometries/wkb-layout.ts";
import { geoSparqlWkt, strdfWkt } from "../geometries/wkt-text.ts";
import { quoted, RowError } from "../problems.ts";
import { AS_GEOMETRY, type Value } from "./records.ts";

/** One of GeoTriples' transformation functions. */
export interface MappingFunction {
  parameters: (typeof AS_GEOMETRY | "value")[];
  datatype: string;
  evaluate(values: Value[], settings: { fromGeoTriples: boolean }): Value | undefined;
  /** Set for a topological relation, which the join kernel can drive. */
  relation?: Relation;
  usesGeos?: boolean;
}

function ofGeometry(
  datatype: string,
  evaluate: (geometry: Geometry, fromGeoTriples: boolean) => Value | undefined,
): MappingFunction {
  return {
    parameters: [AS_GEOMETRY],
    datatype,
    evaluate: (values, { fromGeoTriples }) => evaluate(values[0] as Geometry, fromGeoTriples),
  };
}

function inGeos(datatype: string, evaluate: (geometry: number) => Value | undefined): MappingFunction {
  return { ...ofGeometry(datatype, ({ wkb }) => geos().using(wkb, evaluate)), usesGeos: true };
}

function ofNumbers(datatype: string, evaluate: (a: number, b: number) => Value): MappingFunction {
  return { parameters: ["value", "value"], datatype, evaluate: ([a, b]) => evaluate(numberOf(a), numberOf(b)) };
}

function numberOf(value: Value): number {
  const number = typeof value === "object" || value === "" ? Number.NaN : Number(value);
  if (Number.isNaN(number)) throw new RowError(`${quoted(textOf(value))} is not a number`);
  return number;
}

export function textOf(value: Value): string {
  if (typeof value === "string") return value;
  return typeof value === "object" ? geoSparqlWkt(value) : String(value).replace("Infinity", "INF");
}

/** The same for equal values, so that 1.0 equals 1. */
function canonical(value: Value): string {
  const text = textOf(value).trim();
  return /^-?\d{1,15}(\.\d*)?(e[+-]?\d+)?$/i.test(text) ? String(Number(text)) : text;
}

/** -1 for an empty geometry. */
function dimensionOf({ wkb }: Geometry): number {
  let dimension = -1;
  forEachPosition(viewOf(wkb), (_, type) => {
    dimension = Math.max(dimension, type - 1);
  });
  return dimension;
}

function centroid(axis: number): MappingFunction {
  return inGeos(XSD.double, (geometry) => {
    const ordinate = viewOf(geos().createWkb("GetCentroid", geometry)).getFloat64(5 + 8 * axis, true);
    return Number.isNaN(ordinate) ? undefined : ordinate;
  });
}

function relationFunction(relation: Relation): MappingFunction {
  const evaluate = (values: Value[]) =>
    RELATION_FUNCTIONS.get(GEOF.namespace + relation)?.evaluate(...(values as Geometry[]));
  return { parameters: [AS_GEOMETRY, AS_GEOMETRY], datatype: XSD.boolean, relation, usesGeos: true, evaluate };
}

function planarDistance([a, b]: Geometry[]): number | undefined {
  if (dimensionOf(a) < 0 || dimensionOf(b) < 0) return undefined;
  const { wkb } = transformVertices(b, a.crs);
  return geos().using(a.wkb, (first) => geos().using(wkb, (second) => geos().measure("Distance", first, second)));
}

const SIMPLE_FEATURES = [
  "Equals",
  "Disjoint",
  "Intersects",
  "Touches",
  "Crosses",
  "Within",
  "Contains",
  "Overlaps",
] as const;
const asWkt = ofGeometry(GEO.wktLiteral, geoSparqlWkt);

/** By local name, since GeoTriples offers some in two namespaces. */
export const FUNCTIONS: ReadonlyMap<string, MappingFunction> = new Map([
  ...Object.entries({
    asWKT: asWkt,
    hasSerialization: asWkt,
    strdfWKT: ofGeometry(STRDF.WKT, strdfWkt),
    asGML: ofGeometry(GEO.gmlLiteral, (geometry, fromGeoTriples) =>
      fromGeoTriples ? geoTriplesGml(geometry) : serializeGeometry({ ...geometry, datatype: GEO.gmlLiteral }),
    ),
    asGeoJSON: ofGeometry(GEO.geoJSONLiteral, (geometry) =>
      serializeGeometry({ ...geometry, datatype: GEO.geoJSONLiteral }),
    ),
    dimension: ofGeometry(XSD.integer, (geometry) => (dimensionOf(geometry) < 0 ? undefined : dimensionOf(geometry))),
    // GeoSPARQL counts the spatial axes, where GeoTriples gives the topological dimension again.
    spatialDimension: ofGeometry(XSD.integer, (geometry, fromGeoTriples) =>
      fromGeoTriples ? Math.max(0, dimensionOf(geometry)) : hasZ(typeCodeOf(geometry.wkb)) ? 3 : 2,
    ),
    coordinateDimension: ofGeometry(XSD.integer, ({ wkb }) => ordinatesOf(typeCodeOf(wkb))),
    is3D: ofGeometry(XSD.boolean, ({ wkb }) => hasZ(typeCodeOf(wkb))),
    isEmpty: ofGeometry(XSD.boolean, (geometry) => dimensionOf(geometry) < 0),
    isSimple: inGeos(XSD.boolean, (geometry) => geos().isSimple(geometry)),
    area: inGeos(XSD.double, (geometry) => geos().measure("Area", geometry)),
    length: inGeos(XSD.double, (geometry) => geos().measure("Length", geometry)),
    centroidx: centroid(0),
    centroidy: centroid(1),
    distance: {
      parameters: [AS_GEOMETRY, AS_GEOMETRY],
      datatype: XSD.double,
      usesGeos: true,
      evaluate: (values) => planarDistance(values as Geometry[]),
    },
    add: ofNumbers(XSD.double, (a, b) => a + b),
    subtract: ofNumbers(XSD.double, (a, b) => a - b),
    // In spite of its name, as in GeoTriples.
    greaterThan: ofNumbers(XSD.boolean, (a, b) => a >= b),
    equi: {
      parameters: ["value", "value"],
      datatype: XSD.boolean,
      evaluate: ([a, b]) => canonical(a) === canonical(b),
    },
    canonical: { parameters: ["value"], datatype: XSD.string, evaluate: ([value]) => canonical(value) },
  } satisfies Record<string, MappingFunction>),
  ...SIMPLE_FEATURES.flatMap((name) =>
    [name.toLowerCase(), `sf${name}`].map((key) => [key, relationFunction(`sf${name}`)] as const),
  ),
]);
