export { roundDown, roundUp } from "./float32-rounding.ts";
export { GeometrySet, type GeometrySource, type Side } from "./geometry-set.ts";
export { hilbertKey } from "./hilbert-key.ts";
export { isIndexable, relateJoin, relatePair, type SpatialTest, spatialJoin } from "./join.ts";
export { type Matrix, matrixToString } from "./matrix.ts";
export { nearestJoin } from "./nearest-join.ts";
export { RELATION_FUNCTIONS } from "./relation-functions.ts";
export { matrixSatisfies, RELATIONS, type Relation, relationOfFunction, relationOfProperty } from "./relations.ts";
export { SpatialIndex } from "./spatial-index.ts";
