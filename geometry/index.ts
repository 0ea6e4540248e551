export { canonicalCrs } from "./crs/crs-names.ts";
export { indexBox } from "./crs/index-box.ts";
export { crsFromWkt, type IdentifiedCrs } from "./crs/prj.ts";
export { crsIsGeographic, crsNorthFirst, sameCoordinates } from "./crs/registry.ts";
export { transformGeometry, transformVertices } from "./crs/transform.ts";
export { altitudeRange, CURVE_KEYS, CURVES, type Curve, curveKey } from "./curves.ts";
export { GEOMETRY_AGGREGATES } from "./functions/aggregates.ts";
export { GEOMETRY_FUNCTIONS } from "./functions/function-table.ts";
export type { GeometryAggregate, GeometryFunction, GeometryValue, ValueType } from "./functions/signatures.ts";
export {
  type Box,
  boxesMeet,
  CRS84,
  EMPTY_BOX,
  type Geometry,
  GeometryError,
  type GeometryProblem,
  UNBOUNDED_BOX,
} from "./geometry.ts";
export { GeometryReader } from "./geometry-reader.ts";
export { geos, initGeometry } from "./geos.ts";
export { BoxTree } from "./kernel/box-tree.ts";
export { distanceJudge } from "./kernel/distance-judge.ts";
export * from "./kernel/index.ts";
export { IntList } from "./kernel/int-list.ts";
export { matrixOf } from "./kernel/judge.ts";
export { type Judge, Refiner } from "./kernel/refiner.ts";
export { GEOMETRY_DATATYPES } from "./literals/datatypes.ts";
export type { GeoJsonGeometry } from "./literals/geojson.ts";
export { type ParseOptions, parseGeometry } from "./literals/literal-parser.ts";
export { plainWkt, serializeGeometry, toGeoJson } from "./literals/serialize.ts";
export { distanceIn } from "./measures/distance.ts";
export { reachOf } from "./measures/reach.ts";
export { unitOf } from "./measures/units.ts";
export {
  COLLECTION,
  LINE_STRING,
  MAX_NESTING,
  MULTI_LINE_STRING,
  MULTI_POINT,
  MULTI_POLYGON,
  POINT,
  POLYGON,
  TYPE_NAMES,
} from "./shape.ts";
export { viewOf } from "./wkb.ts";
