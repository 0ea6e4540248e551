import { GEO, GEOF, SF, STRDF, UOM } from "../../rdf/index.ts";
import type { Geometry } from "../geometry.ts";
import { dggsError } from "../literals/datatypes.ts";
import { plainWkt, serializeGeometry } from "../literals/serialize.ts";
import { buffer } from "../measures/buffer.ts";
import { distanceIn, distanceInMetres } from "../measures/distance.ts";
import { areaIn, lengthIn, planarArea } from "../measures/size.ts";
import { TYPE_NAMES } from "../shape.ts";
import { decodeWkb, hasM, hasZ, layoutOf, ORDINATES, typeOf } from "../wkb.ts";
import { envelopeOf } from "../wkb-survey.ts";
import { BOX_RELATIONS, compareBoxes } from "./box-relations.ts";
import {
  boundary,
  boundingCircle,
  centroid,
  concaveHull,
  convexHull,
  envelope,
  geometryN,
  membersOf,
  overlayOf,
} from "./constructions.ts";
import { asGml, asWkt, inCrs84As, transform } from "./conversions.ts";
import { boundsOf, dimensionOf, epsgCodeOf, extremeZ, isSimple } from "./properties.ts";
import type { GeometryFunction, ValueType } from "./signatures.ts";

interface Values {
  geometry: Geometry;
  double: number;
  integer: number;
  boolean: boolean;
  string: string;
  anyURI: string;
}

type Row = Omit<GeometryFunction, "iri">;

/** Makes the compiler check an implementation against its declared signature. */
function row<const Parameters extends ValueType[], Result extends ValueType>(
  parameters: Parameters,
  result: Result,
  evaluate: (...args: { [I in keyof Parameters]: Values[Parameters[I]] }) => Values[Result],
  required?: number,
): Row {
  return { parameters, result, required, evaluate: evaluate as unknown as Row["evaluate"] };
}

const G = "geometry";
const IRI = "anyURI";

const IN_BOTH: Record<string, Row> = {
  boundary: row([G], G, boundary),
  convexHull: row([G], G, convexHull),
  envelope: row([G], G, envelope),
  intersection: row([G, G], G, (a, b) => overlayOf("Intersection", a, b)),
  union: row([G, G], G, (a, b) => overlayOf("Union", a, b)),
  difference: row([G, G], G, (a, b) => overlayOf("Difference", a, b)),
  symDifference: row([G, G], G, (a, b) => overlayOf("SymDifference", a, b)),
  buffer: row([G, "double", IRI], G, buffer),
  transform: row([G, IRI], G, transform),
  distance: row([G, G, IRI], "double", (a, b, unit = UOM.metre) => distanceIn(a, b, unit), 2),
  dimension: row([G], "integer", ({ wkb }) => dimensionOf(decodeWkb(wkb))),
  isEmpty: row([G], "boolean", ({ wkb }) => envelopeOf(wkb) === undefined),
  isSimple: row([G], "boolean", isSimple),
};

const GEOSPARQL: Record<string, Row> = {
  ...IN_BOTH,
  boundingCircle: row([G], G, boundingCircle),
  centroid: row([G], G, centroid),
  concaveHull: row([G, "double"], G, concaveHull, 1),
  geometryN: row([G, "integer"], G, geometryN),
  metricBuffer: row([G, "double"], G, (geometry, radius) => buffer(geometry, radius, UOM.metre)),
  metricDistance: row([G, G], "double", distanceInMetres),
  area: row([G, IRI], "double", areaIn),
  length: row([G, IRI], "double", lengthIn),
  perimeter: row([G, IRI], "double", lengthIn),
  metricArea: row([G], "double", (geometry) => areaIn(geometry, UOM.metre)),
  metricLength: row([G], "double", (geometry) => lengthIn(geometry, UOM.metre)),
  metricPerimeter: row([G], "double", (geometry) => lengthIn(geometry, UOM.metre)),
  minX: row([G], "double", (geometry) => boundsOf(geometry)[0]),
  minY: row([G], "double", (geometry) => boundsOf(geometry)[1]),
  maxX: row([G], "double", (geometry) => boundsOf(geometry)[2]),
  maxY: row([G], "double", (geometry) => boundsOf(geometry)[3]),
  minZ: row([G], "double", (geometry) => extremeZ(geometry, Math.min)),
  maxZ: row([G], "double", (geometry) => extremeZ(geometry, Math.max)),
  coordinateDimension: row([G], "integer", ({ wkb }) => ORDINATES[layoutOf(wkb)]),
  spatialDimension: row([G], "integer", ({ wkb }) => (hasZ(layoutOf(wkb)) ? 3 : 2)),
  numGeometries: row([G], "integer", (geometry) => membersOf(geometry).length),
  is3D: row([G], "boolean", ({ wkb }) => hasZ(layoutOf(wkb))),
  isMeasured: row([G], "boolean", ({ wkb }) => hasM(layoutOf(wkb))),
  geometryType: row([G], IRI, ({ wkb }) => SF.namespace + TYPE_NAMES[typeOf(wkb)]),
  getSRID: row([G], IRI, ({ crs }) => crs),
  asWKT: row([G], G, asWkt),
  asGML: row([G, "string"], G, asGml, 1),
  asGeoJSON: row([G], G, (geometry) => inCrs84As(geometry, GEO.geoJSONLiteral)),
  asKML: row([G], G, (geometry) => inCrs84As(geometry, GEO.kmlLiteral)),
  asDGGS: row([G, IRI], G, refuseDggs),
};

const STSPARQL: Record<string, Row> = {
  ...IN_BOTH,
  area: row([G], "double", planarArea),
  geometryType: row([G], "string", ({ wkb }) => TYPE_NAMES[typeOf(wkb)]),
  asText: row([G], "string", plainWkt),
  asGML: row([G], "string", (geometry) => serializeGeometry(asGml(geometry))),
  srid: row([G], "integer", epsgCodeOf),
  ...Object.fromEntries(
    BOX_RELATIONS.map((name) => [name, row([G, G], "boolean", (a, b) => compareBoxes(name, a, b))]),
  ),
};

function refuseDggs(): never {
  throw dggsError();
}

function under(namespace: string, rows: Record<string, Row>): [string, GeometryFunction][] {
  return Object.entries(rows).map(([name, entry]) => [namespace + name, { iri: namespace + name, ...entry }]);
}

/** Every `geof:` and `strdf:` function, by IRI, apart from the topological relations. */
export const GEOMETRY_FUNCTIONS: ReadonlyMap<string, GeometryFunction> = new Map([
  ...under(GEOF.namespace, GEOSPARQL),
  ...under(STRDF.namespace, STSPARQL),
]);
