// The atlas draws on a sphere, where a ring may step from 180° to -180°. On the plane that step crosses the world.
type Position = number[];
type Ring = Position[];
export type Polygon = Ring[];

/** The latitude of the tiny ring by which the atlas marks that Antarctica holds the pole. */
const POLAR_RING = -89.99;

/** Cuts a polygon into its eastern and western parts. In the atlas, those that need it have no holes. */
export function cutAtAntimeridian(polygon: Polygon): Polygon[] {
  const rings = polygon.filter((ring) => ring.some(([, latitude]) => latitude > POLAR_RING));
  const arcs = arcsOf(rings[0]);
  if (arcs.length === 1 && arcs[0] === rings[0]) return [rings];
  return arcs.filter((arc) => arc.some(([longitude]) => Math.abs(longitude) < 180)).map((arc) => [closed(arc)]);
}

/** The stretches of a ring from one crossing to the next, or the ring itself if it never crosses. */
function arcsOf(ring: Ring): Ring[] {
  const arcs: Ring[] = [[ring[0]]];
  for (let at = 1; at < ring.length; at++) {
    const [[fromX, fromY], [toX, toY]] = [ring[at - 1], ring[at]];
    if (Math.abs(toX - fromX) > 180) {
      const side = Math.sign(fromX) * 180;
      const span = toX + 2 * side - fromX;
      const latitude = span === 0 ? fromY : fromY + ((toY - fromY) * (side - fromX)) / span;
      arcs[arcs.length - 1].push([side, latitude]);
      arcs.push([[-side, latitude]]);
    }
    arcs[arcs.length - 1].push(ring[at]);
  }
  if (arcs.length === 1) return [ring];
  const [first, ...others] = arcs;
  others[others.length - 1].push(...first.slice(1));
  return others;
}

/** An arc that ends on the other side than it began goes round the South Pole. */
function closed(arc: Ring): Ring {
  const [[startX], [endX]] = [arc[0], arc[arc.length - 1]];
  const polarCorners = startX === endX ? [] : [endX, startX].map((longitude) => [longitude, -90]);
  return [...arc, ...polarCorners, arc[0]];
}
