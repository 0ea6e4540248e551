// stSPARQL's relations between bounding boxes.
import { indexBox } from "../crs/index-box.ts";
import { transformGeometry } from "../crs/transform.ts";
import { type Box, boxesMeet, cachedByGeometry, type Geometry } from "../geometry.ts";
import { envelopeOf } from "../wkb-survey.ts";

type Comparison = (a: Box, b: Box) => boolean;

const covers: Comparison = (a, b) => a[0] <= b[0] && a[1] <= b[1] && a[2] >= b[2] && a[3] >= b[3];

const MEETING: Record<string, Comparison> = {
  mbbIntersects: boxesMeet,
  mbbEquals: (a, b) => covers(a, b) && covers(b, a),
  mbbWithin: (a, b) => covers(b, a),
  mbbContains: covers,
};

const COMPARISONS: Record<string, Comparison> = {
  ...MEETING,
  left: (a, b) => a[2] < b[0],
  right: (a, b) => a[0] > b[2],
  above: (a, b) => a[1] > b[3],
  below: (a, b) => a[3] < b[1],
};

export const BOX_RELATIONS = Object.keys(COMPARISONS);
/** Those that hold only where index boxes meet. */
export const MEETING_BOX_RELATIONS = Object.keys(MEETING);

const cachedEnvelope = cachedByGeometry(({ wkb }) => envelopeOf(wkb));
const cachedIndexBox = cachedByGeometry(indexBox);

/** Compares envelopes in the first geometry's CRS. An empty geometry stands in no relation. */
export function compareBoxes(relation: string, a: Geometry, b: Geometry): boolean {
  const first = cachedEnvelope(a);
  const second = cachedEnvelope(transformGeometry(b, a.crs));
  if (!first || !second || !COMPARISONS[relation](first, second)) return false;
  // A change of CRS turns a geometry, which gives its envelope corners that it never had. Those do not count.
  return a.crs === b.crs || !(relation in MEETING) || boxesMeet(cachedIndexBox(a), cachedIndexBox(b));
}
