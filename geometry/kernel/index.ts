export { roundDown, roundUp } from "./float32-rounding.ts";
export { GeometrySet, type GeometrySource, type Side } from "./geometry-set.ts";
export { hilbertKey } from "./hilbert-key.ts";
export {
  exceptionJoin,
  isIndexable,
  type SpatialTest,
  spatialJoin,
  type TopologicalTest,
} from "./join.ts";
export { type Matrix, matrixToString } from "./matrix.ts";
export { leastDistance, type NearestOptions, nearestJoin } from "./nearest-join.ts";
export { RELATION_FUNCTIONS } from "./relation-functions.ts";
export { matrixSatisfies, RELATIONS, type Relation, relationOfFunction, relationOfProperty } from "./relations.ts";
export { type RowChoice, rowsThatAre } from "./row-choices.ts";
export { SpatialIndex } from "./spatial-index.ts";
