import { parseGeometry } from "../../../geometry/index.ts";
import { GEO } from "../../../rdf/index.ts";

export const wkt = (text) => parseGeometry(text, GEO.wktLiteral);

/**
 * Makers of WKT on a small grid, where shared edges, touching vertices and invalid rings are the rule.
 * `place` maps a grid position to coordinates.
 */
export function gridGeometries(random, size, place = (x, y) => [x, y]) {
  const below = (n) => Math.floor(random() * n);
  const some = (least, most, make) => Array.from({ length: least + below(most - least + 1) }, make);
  const position = () => [below(size + 1), below(size + 1)];
  const written = (positions) => positions.map(([x, y]) => place(x, y).join(" "));
  const path = (positions) => `(${written(positions)})`;
  const closed = (positions) => {
    const [texts, start] = [written(positions), below(positions.length)];
    const turned = [...texts.slice(start), ...texts.slice(0, start + 1)];
    return `(${random() < 0.5 ? turned : turned.reverse()})`;
  };
  const rectangle = ([x0, y0], [x1, y1]) =>
    closed([
      [x0, y0],
      [x1, y0],
      [x1, y1],
      [x0, y1],
    ]);
  const starOf = (positions) => {
    const angle = ([x, y]) => Math.atan2(y - size / 2 - 0.1, x - size / 2 - 0.2);
    return closed(positions.sort((a, b) => angle(a) - angle(b)));
  };
  const ring = () =>
    [
      () => rectangle(position(), position()),
      () => closed(some(3, 3, position)),
      () => starOf(some(4, 9, position)),
      () => closed(some(3, 6, position)),
    ][below(4)]();
  const shell = () => (random() < 0.6 ? rectangle([0, 0], [size, size]) : ring());
  const rings = () => (random() < 0.75 ? `(${ring()})` : `(${[shell(), ...some(1, 2, ring)]})`);
  const line = () => (random() < 0.15 ? ring() : path(some(2, 4, position)));
  const makers = {
    point: () => `POINT${path([position()])}`,
    points: () => `MULTIPOINT(${some(1, 4, () => path([position()]))})`,
    line: () => `LINESTRING${line()}`,
    lines: () => `MULTILINESTRING(${some(1, 3, line)})`,
    polygon: () => `POLYGON${rings()}`,
    polygons: () => `MULTIPOLYGON(${some(1, 3, rings)})`,
  };
  const plain = () => Object.values(makers)[[0, 1, 2, 2, 3, 4, 4, 4, 5][below(9)]]();
  const odd = () =>
    [
      () => `GEOMETRYCOLLECTION(${some(1, 3, plain)})`,
      () => `${["POINT", "LINESTRING", "POLYGON", "GEOMETRYCOLLECTION"][below(4)]} EMPTY`,
      () => `MULTIPOLYGON(EMPTY,${rings()})`,
    ][below(3)]();
  return {
    ...makers,
    plain,
    any: () => (random() < 0.85 ? plain() : odd()),
    largePolygon: () => `POLYGON(${[starOf(some(150, 200, position)), ...some(0, 2, ring)]})`,
    largeLine: () => `LINESTRING${starOf(some(150, 200, position))}`,
  };
}
