const RADIUS = 6_378_137;
const RADIANS = Math.PI / 180;
/** Tiles stop at 85°, but polar data goes on. Only the pole itself is infinitely far. */
const LAST_LATITUDE = 89.99;

/** The width of the world in Web Mercator's metres. */
export const WORLD = 2 * Math.PI * RADIUS;

export function project([longitude, latitude]: number[]): [number, number] {
  const bounded = Math.max(-LAST_LATITUDE, Math.min(LAST_LATITUDE, latitude));
  return [RADIUS * RADIANS * longitude, RADIUS * Math.asinh(Math.tan(bounded * RADIANS))];
}

/** Longitudes are not wrapped. */
export function unproject([x, y]: number[]): [number, number] {
  return [x / RADIUS / RADIANS, Math.atan(Math.sinh(y / RADIUS)) / RADIANS];
}

/** How far east the copies of the world lie in which something of `box` shows within `view`. */
export function worldOffsets(box: number[], view: number[]): number[] {
  const first = Math.ceil((view[0] - box[2]) / WORLD);
  const count = Math.floor((view[2] - box[0]) / WORLD) - first + 1;
  return Array.from({ length: count > 0 ? Math.min(count, 16) : 0 }, (_, at) => (first + at) * WORLD);
}
