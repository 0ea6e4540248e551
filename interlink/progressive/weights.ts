import type { Weight } from "../options.ts";
import type { Weighting } from "../plan.ts";
import type { Grid } from "./tiles.ts";

/** All that weights know of a geometry. */
export interface Footprint {
  xmin: number;
  ymin: number;
  xmax: number;
  ymax: number;
  vertices: number;
}

type WeightFunction = (s: Footprint, t: Footprint, grid: Grid) => number;

/** A box spans the tiles from ⌊min/θ⌋ to ⌈max/θ⌉, both included. */
function span(from: number, to: number, size: number): number {
  return Math.max(0, Math.ceil(to / size) - Math.floor(from / size) + 1);
}

function commonTiles(s: Footprint, t: Footprint, { width, height }: Grid): number {
  const across = span(Math.max(s.xmin, t.xmin), Math.min(s.xmax, t.xmax), width);
  return across * span(Math.max(s.ymin, t.ymin), Math.min(s.ymax, t.ymax), height);
}

function commonArea(s: Footprint, t: Footprint): number {
  const width = Math.max(0, Math.min(s.xmax, t.xmax) - Math.max(s.xmin, t.xmin));
  return width * Math.max(0, Math.min(s.ymax, t.ymax) - Math.max(s.ymin, t.ymin));
}

function jaccard(shared: WeightFunction): WeightFunction {
  return (s, t, grid) => {
    const common = shared(s, t, grid);
    return common === 0 ? 0 : common / (shared(s, s, grid) + shared(t, t, grid) - common);
  };
}

/** Of the table of tiles that are in both boxes, in one of them, or in neither. Zero where a margin of it is empty. */
function chiSquared(s: Footprint, t: Footprint, grid: Grid): number {
  const [all, common] = [grid.tiles, commonTiles(s, t, grid)];
  const [ofSource, ofTarget] = [commonTiles(s, s, grid), commonTiles(t, t, grid)];
  if (ofSource >= all || ofTarget >= all) return 0;
  return (
    (all * (all * common - ofSource * ofTarget) ** 2) / (ofSource * ofTarget * (all - ofSource) * (all - ofTarget))
  );
}

export const WEIGHT_FUNCTIONS: Record<Weight, WeightFunction> = {
  cf: commonTiles,
  js: jaccard(commonTiles),
  chi2: chiSquared,
  mbro: jaccard(commonArea),
  isp: (s, t) => 1 / (s.vertices + t.vertices),
};

/** What pairs are ranked by, and what breaks ties. */
export function rankingOf({ weight, secondaryWeight, scheme }: Weighting): [WeightFunction, WeightFunction] {
  const none = () => 0;
  const [main, secondary] = [WEIGHT_FUNCTIONS[weight], secondaryWeight ? WEIGHT_FUNCTIONS[secondaryWeight] : none];
  return scheme === "hybrid" ? [(s, t, grid) => main(s, t, grid) * secondary(s, t, grid), none] : [main, secondary];
}
