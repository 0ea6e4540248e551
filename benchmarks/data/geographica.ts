import type { Box } from "../../geometry/index.ts";
import { GEO, RDF } from "../../rdf/index.ts";
import { cachedDataset, type Dataset, type Entity } from "./dataset.ts";
import type { Position } from "./shapes.ts";

export const GENERATOR = "http://geographica.di.uoa.gr/generator/";
export const GEOGRAPHICA_COLUMNS = "iri text, keys integer[], geom geometry";

/** No query reads roads or state centres, so PostGIS goes without. */
const QUERIED = ["landOwnership", "state", "pointOfInterest"];

/** Geographica's keys: 1, and the largest power of two up to `n`. A feature has a tag for each that divides its id. */
export function originalKeys(n: number): number[] {
  return [1, Math.min(2 ** Math.floor(Math.log2(n)), 1024)];
}

/** Strabo 2's keys: every power of two up to `n`. */
export function allKeys(n: number): number[] {
  return Array.from({ length: Math.floor(Math.log2(n)) + 1 }, (_, power) => 2 ** power);
}

export function tripleCount(n: number, keys: readonly number[]): number {
  const states = Math.floor(n / 3) ** 2;
  const sizes = [n * n, states, states, 2 * Math.floor(n / 2), n * n];
  return sizes.reduce((sum, size) => keys.reduce((all, key) => all + 4 * Math.floor(size / key), sum + 3 * size), 0);
}

export function geographicaDataset(n: number, keys: readonly number[]): Promise<Dataset> {
  return cachedDataset(`geographica-${n}-keys-${keys.join("-")}.nt`, () => syntheticFeatures(n, keys));
}

export function* syntheticFeatures(n: number, keys: readonly number[]): Iterable<Entity> {
  const { dx, side } = gridOf(n);
  const states = Math.floor(n / 3);
  const layers = {
    landOwnership: hexagonGrid(n, dx, side, hexagon),
    state: hexagonGrid(states, 3 * dx, 3 * side, hexagon),
    stateCenter: hexagonGrid(states, 3 * dx, 3 * side, point),
    road: roads(n),
    pointOfInterest: points(n),
  };
  for (const [layer, geometries] of Object.entries(layers)) {
    let id = 0;
    for (const wkt of geometries) yield feature(layer, ++id, wkt, keys);
  }
}

/** The window of a selection that takes, nominally, the given share of the land or of the points. */
export function selectionWindow(n: number, layer: "landOwnership" | "pointOfInterest", share: number): Box {
  const { dx, dy, side } = gridOf(n);
  const pad = (value: number) => (value + (dx + dy) / 10 < 90 ? value + (dx + dy) / 10 : value);
  if (layer === "landOwnership") {
    const rows = Math.ceil(Math.sqrt(n * n * share));
    return [0, 0, pad((rows + 0.5) * dx), pad(2 * side + (rows - 1) * dy)];
  }
  const lanes = Math.floor(share * n);
  return [0, 0, pad((90 * lanes) / (n - 1) + (90 * (share - lanes)) / (n - 1) ** 2), 90];
}

function gridOf(n: number) {
  const dx = 90 / (n + 0.5);
  const side = (dx * Math.sqrt(3)) / 3;
  return { dx, side, dy: 1.5 * side };
}

const coordinates = (path: Position[]) => path.map(([x, y]) => `${x} ${y}`).join(", ");
const point = (position: Position) => `POINT (${coordinates([position])})`;

function hexagon([x, y]: Position, side: number): string {
  const reach = (side * Math.sqrt(3)) / 2;
  const ring: Position[] = [
    [x, y - side],
    [x + reach, y - side / 2],
    [x + reach, y + side / 2],
    [x, y + side],
    [x - reach, y + side / 2],
    [x - reach, y - side / 2],
    [x, y - side],
  ];
  return `POLYGON ((${coordinates(ring)}))`;
}

/** Centres advance by repeated addition, as in the original: its rounding decides which neighbours touch. */
function* hexagonGrid(n: number, width: number, side: number, draw: typeof hexagon): Iterable<string> {
  for (let row = 0, y = side; row < n; row++, y += 1.5 * side) {
    for (let column = 0, x = row % 2 ? width : width / 2; column < n; column++, x += width) yield draw([x, y], side);
  }
}

function* points(n: number): Iterable<string> {
  const { dy } = gridOf(n);
  for (let lane = 0; lane < n; lane++) {
    for (let step = 1; step <= n; step++) yield point([(90 * lane) / n + (90 * step) / n ** 2, step * dy]);
  }
}

function* roads(n: number): Iterable<string> {
  const { dx, dy, side } = gridOf(n);
  const half = Math.floor(n / 2);
  const shift = dx / 12;
  const zigzag = (road: number, spacing: number, step: number, end: number) => {
    const path: Position[] = [];
    let across = 1.5 * dx + shift + (road - 1) * spacing;
    for (let along = side - shift / 2; along < end; along += step) {
      across += (road + path.length) % 2 === 0 ? shift : -shift / 2;
      if (across > 90 || along > 90) break;
      path.push([across, along]);
    }
    return path;
  };
  const line = (path: Position[]) => (path.length > 1 ? `LINESTRING (${coordinates(path)})` : "");
  for (let road = 1; road <= half; road++) yield line(zigzag(road, (2 - 3 / half) * dx, 2 * side, n * dy));
  for (let road = 1; road <= half; road++) {
    yield line(zigzag(road, (3 - 3 / half) * side, 2 * dx, n * dx).map(([y, x]) => [x, y]));
  }
}

function feature(layer: string, id: number, wkt: string, everyKey: readonly number[]): Entity {
  const base = `${GENERATOR}${layer}/`;
  const iri = `${base}${id}/`;
  const keys = everyKey.filter((key) => id % key === 0);
  const statements = [
    `<${iri}> <${RDF.type}> <${base}${layer[0].toUpperCase()}${layer.slice(1)}>`,
    `<${iri}> <${base}hasGeometry> <${base}geometry/${id}/>`,
    `<${base}geometry/${id}/> <${base}asWKT> "${wkt}"^^<${GEO.wktLiteral}>`,
  ];
  for (const key of keys) {
    const tag = `<${iri}tag/${key}/>`;
    statements.push(
      `<${iri}> <${base}hasTag> ${tag}`,
      `${tag} <${RDF.type}> <${base}Tag>`,
      `${tag} <${base}hasKey> "${key}"`,
      `${tag} <${base}hasValue> "${key}"`,
    );
  }
  return QUERIED.includes(layer) ? { statements, table: layer, row: [iri, `{${keys}}`, wkt] } : { statements };
}
