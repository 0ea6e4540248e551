import { GEOMETRY_FUNCTIONS, GeometryError, geos, parseGeometry, RELATION_FUNCTIONS } from "../../geometry/index.ts";
import { GEO, GEOF, STRDF } from "../../rdf/index.ts";

export const epsg = (code) => `http://www.opengis.net/def/crs/EPSG/0/${code}`;

export const wkt = (text, code?) => parseGeometry(code ? `<${epsg(code)}> ${text}` : text, GEO.wktLiteral);

const FUNCTIONS = new Map([...GEOMETRY_FUNCTIONS, ...RELATION_FUNCTIONS]);

/** The functions of a namespace by local name, such as `geof.centroid(geometry)`. */
const functionsOf = (namespace) => new Proxy({}, { get: (_, name) => FUNCTIONS.get(namespace + name).evaluate });
export const geof = functionsOf(GEOF.namespace);
export const strdf = functionsOf(STRDF.namespace);

const MATRICES = {
  contains: /^[^F].....FF/,
  covers: /^(?!FF.FF).{6}FF/,
  equals: /^[^F].F..FFF/,
  intersects: /^(?!FF.FF)/,
  within: /^[^F].F..F/,
};

export const holds = (predicate, a, b) =>
  MATRICES[predicate].test(
    geos().using(a.wkb, (first) => geos().using(b.wkb, (second) => geos().relate(first, second))),
  );

export const isValid = ({ wkb }) => geos().using(wkb, (geometry) => geos().isValid(geometry));

export const boxesMeet = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

export const relativeError = (actual, expected) => (actual === expected ? 0 : Math.abs(actual / expected - 1));

/** The problem of the `GeometryError` that an action throws, or undefined if it succeeds. */
export function problemOf(action) {
  try {
    action();
    return undefined;
  } catch (error) {
    if (error instanceof GeometryError) return error.problem;
    throw error;
  }
}

/** WKT of a point, a line or a simple polygon within `size` of a place. Degrees are kept on the map. */
export function randomWkt(random, [x, y], size, inDegrees = true) {
  const count = 4 + Math.floor(random() * 8);
  const positions = Array.from({ length: count }, (_, i) => {
    const angle = ((i + random() * 0.8) / count) * 2 * Math.PI;
    const radius = size * (0.3 + 0.7 * random());
    const [east, north] = [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
    return inDegrees ? `${((east + 540) % 360) - 180} ${Math.max(-89.9, Math.min(89.9, north))}` : `${east} ${north}`;
  });
  const kinds = [
    `POINT(${positions[0]})`,
    `LINESTRING(${positions.slice(1)})`,
    `POLYGON((${positions},${positions[0]}))`,
  ];
  return kinds[Math.floor(random() * 3)];
}
