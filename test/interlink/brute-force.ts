import "jsts/org/locationtech/jts/monkey.js";
import WKTReader from "jsts/org/locationtech/jts/io/WKTReader.js";
import { Random } from "../../benchmarks/data/random.ts";
import { box, feature } from "./linking-store.ts";

const reader = new WKTReader();

/** Small whole coordinates make touching and equal shapes common. One in 25 is huge. */
function randomWkt(random, extent) {
  const [x, y] = [random.below(extent), random.below(extent)];
  const size = () => 1 + random.below(3);
  if (random.below(25) === 0) return box(x - extent / 2, y - extent / 2, extent);
  return random.pick([
    () => `POINT(${x} ${y})`,
    () => `LINESTRING(${x} ${y}, ${x + size()} ${y + size() - 1})`,
    () => box(x, y, size(), size()),
    () => `POLYGON((${x} ${y}, ${x + size()} ${y}, ${x} ${y + size()}, ${x} ${y}))`,
    () => `MULTIPOINT((${x} ${y}), (${x + size()} ${y}))`,
  ])();
}

export function randomFeatures(seed, type, count, extent = 16) {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, at) => {
    const [name, text, hour] = [`${type.toLowerCase()}${at}`, randomWkt(random, extent), random.below(96)];
    const time = new Date(Date.UTC(2024, 0, 1, hour)).toISOString();
    const turtle = `${feature(name, type, text)} :${name} :time "${time}"^^xsd:dateTime .\n`;
    return { name, hour, turtle, geometry: reader.read(text) };
  });
}

export const turtleOf = (...sides) => sides.flatMap((side) => side.map(({ turtle }) => turtle)).join("");

function relationsOf(a, b, degrees) {
  const matrix = a.relate(b);
  const dimensions = [a.getDimension(), b.getDimension()];
  const holding = {
    sfIntersects: matrix.isIntersects(),
    sfContains: matrix.isContains(),
    sfWithin: matrix.isWithin(),
    covers: matrix.isCovers(),
    coveredBy: matrix.isCoveredBy(),
    sfEquals: matrix.isEquals(...dimensions),
    sfTouches: matrix.isTouches(...dimensions),
    sfCrosses: matrix.isCrosses(...dimensions),
    sfOverlaps: matrix.isOverlaps(...dimensions),
    near: a.distance(b) <= degrees,
  };
  return Object.keys(holding).filter((relation) => holding[relation]);
}

/** Every link, by putting every pair to jsts. */
export function bruteForce(sources, targets, { hours = Number.POSITIVE_INFINITY, degrees = -1 } = {}) {
  const linksOf = (source, target) =>
    source === target || Math.abs(source.hour - target.hour) > hours
      ? []
      : relationsOf(source.geometry, target.geometry, degrees).map((name) => `${source.name} ${name} ${target.name}`);
  return sources.flatMap((source) => targets.flatMap((target) => linksOf(source, target))).sort();
}
