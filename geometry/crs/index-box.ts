import { type Box, EMPTY_BOX, type Geometry, METRES_PER_DEGREE, RADIANS, UNBOUNDED_BOX } from "../geometry.ts";
import { boxOfPaths, interpolate, type Path, type Position, rectangle } from "../shape.ts";
import { viewOf } from "../wkb.ts";
import { WkbSurvey } from "../wkb-survey.ts";
import { findProjection, type Projection } from "./projection.ts";
import { type CrsDefinition, crsDefinition } from "./registry.ts";
import { EDGE_TOLERANCE } from "./reproject.ts";

/** Covers the error that `transformGeometry` allows itself, and the bend of an edge too short to sample. */
const MARGIN = 2 * EDGE_TOLERANCE;
const SHORT_EDGE_METRES = 3000;
const SAMPLE_SPACING_METRES = 50_000;
const MAX_SAMPLES = 64;
const POLAR_LATITUDE = 85;

const survey = new WkbSurvey();

/**
 * The box in CRS84 under which a geometry is indexed. If two geometries intersect, in the first one's CRS after
 * `transformGeometry` of the second, so do their index boxes. It also holds the geodesics between the vertices, along
 * which distances are measured, so it can be larger than the envelope of a line or a polygon, even in CRS84.
 */
export function indexBox(geometry: Pick<Geometry, "wkb" | "crs">): Box {
  survey.run(viewOf(geometry.wkb), false);
  return surveyedIndexBox(survey, crsDefinition(geometry.crs));
}

export function surveyedIndexBox(found: WkbSurvey, crs: CrsDefinition): Box {
  if (found.empty) return [...EMPTY_BOX];
  if (crs.likeCrs84) return [found.west, found.south, found.east, found.north];
  return boxInCrs84([found.xmin, found.ymin, found.xmax, found.ymax], crs);
}

/** A box in CRS84 that holds the image of a box in another CRS, with a margin. */
function boxInCrs84(box: Box, crs: CrsDefinition): Box {
  const projection = findProjection(crs);
  if (!projection) return [...UNBOUNDED_BOX];
  const metresPerUnit = crs.unit * (crs.geographic ? METRES_PER_DEGREE : 1);
  const locate = (position: Position) => locateChecked(position, projection, metresPerUnit);
  const size = Math.max(box[2] - box[0], box[3] - box[1]) * metresPerUnit;
  const corners = rectangle(box).paths[0];

  if (size < SHORT_EDGE_METRES) {
    const image = boxOfPaths([corners.slice(0, size === 0 ? 1 : 4).map(locate)]);
    if (size === 0 || Math.max(-image[1], image[3]) < POLAR_LATITUDE) return withMargin(image);
  }
  const samples = Math.min(MAX_SAMPLES, size < SHORT_EDGE_METRES ? 8 : 2 * Math.ceil(size / SAMPLE_SPACING_METRES));
  const sides = corners.slice(1).map((corner, i) => sample(corners[i], corner, samples).map(locate));
  const image = boxOfPaths(sides);
  const [bendX, bendY] = [greatestBend(sides, 0), greatestBend(sides, 1)];
  const south = holdsPole(box, projection, -90) ? -90 : image[1] - bendY;
  const north = holdsPole(box, projection, 90) ? 90 : image[3] + bendY;
  return withMargin([image[0] - bendX, south, image[2] + bendX, north]);
}

/** NaNs unless the position comes back: far outside its domain, an inverse projection returns nonsense. */
function locateChecked([x, y]: Position, projection: Projection, metresPerUnit: number): Position {
  const image = projection.toCrs84(x, y);
  const [backX, backY] = projection.fromCrs84(image[0], image[1]);
  const drift = Math.max(Math.abs(backX - x), Math.abs(backY - y)) * metresPerUnit;
  return drift < (EDGE_TOLERANCE * METRES_PER_DEGREE) / 2 && Math.abs(image[1]) <= 90
    ? image
    : [Number.NaN, Number.NaN];
}

function sample(from: Position, to: Position, steps: number): Path {
  return Array.from({ length: steps + 1 }, (_, i) => interpolate(from, to, i / steps));
}

/** The greatest second difference, which is eight times what a smooth curve strays between two samples. */
function greatestBend(sides: Path[], axis: number): number {
  let bend = 0;
  for (const side of sides) {
    for (let i = 2; i < side.length; i++) {
      bend = Math.max(bend, Math.abs(side[i - 2][axis] - 2 * side[i - 1][axis] + side[i][axis]));
    }
  }
  return bend;
}

function holdsPole(box: Box, projection: Projection, latitude: number): boolean {
  const [x, y] = projection.fromCrs84(0, latitude);
  return x >= box[0] && x <= box[2] && y >= box[1] && y <= box[3];
}

/** A box that reaches a pole or the antimeridian takes every longitude. */
function withMargin(box: Box): Box {
  if (box.some(Number.isNaN)) return [...UNBOUNDED_BOX];
  const south = -geodesicPeak(MARGIN - box[1], box[2] - box[0]);
  const north = geodesicPeak(box[3] + MARGIN, box[2] - box[0]);
  const margin = MARGIN / Math.cos(Math.max(-south, north) * RADIANS);
  const [west, east] = [box[0] - margin, box[2] + margin];
  return west <= -180 || east >= 180 || east - west > 180 ? [-180, south, 180, north] : [west, south, east, north];
}

/** How far north a geodesic can run between two points that are no further north and no further apart than this. */
function geodesicPeak(latitude: number, width: number): number {
  if (latitude <= 0) return latitude;
  if (latitude >= 90 || width >= 180) return 90;
  return Math.atan(Math.tan(latitude * RADIANS) / Math.cos((width / 2) * RADIANS)) / RADIANS;
}
