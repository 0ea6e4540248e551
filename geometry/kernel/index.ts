export { roundDown, roundUp } from "./float32-rounding.ts";
export { hilbertKey } from "./hilbert-key.ts";
export { SpatialIndex } from "./spatial-index.ts";
