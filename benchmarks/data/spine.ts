import type { Box } from "../../geometry/index.ts";
import { GEO, RDF, RDFS, XSD } from "../../rdf/index.ts";
import { cachedDataset, type Dataset, type Entity } from "./dataset.ts";
import { counties, countries, type Outline, townPositions } from "./outlines.ts";
import { Random } from "./random.ts";
import { type Position, pointWkt, positionIn, starWkt, walkWkt } from "./shapes.ts";

export const EXAMPLE = "http://example.org/";
export const UNITED_STATES: Box = [-124, 26, -68, 49];

/** Of every table: county, country, place, parcel and road. */
export const SPINE_COLUMNS = "iri text, label text, population integer, rating numeric, geom geometry";

/** At scale 1, about 10 M triples: real counties and countries, 1 M places, 200,000 parcels and 200,000 roads. */
export function spineDataset(scale: number): Promise<Dataset> {
  return cachedDataset(`spine-${scale}.nt`, async () => features(await counties(), await countries(), scale));
}

function* features(counties: Outline[], countries: Outline[], scale: number): Iterable<Entity> {
  const random = new Random(1);
  const towns = townPositions();
  const inStates = () => positionIn(random, UNITED_STATES);
  for (const [id, { name, wkt }] of counties.entries()) yield feature(random, "County", id, wkt, name);
  for (const [id, { name, wkt }] of countries.entries()) yield feature(random, "Country", id, wkt, name);
  for (let id = 0; id < 1_000_000 * scale; id++) {
    yield feature(random, "Place", id, pointWkt(id % 2 ? inStates() : near(random, random.pick(towns))));
  }
  for (let id = 0; id < 200_000 * scale; id++) {
    yield feature(random, "Parcel", id, starWkt(random, inStates(), random.between(0.01, 0.06), 5 + random.below(8)));
  }
  for (let id = 0; id < 200_000 * scale; id++) {
    yield feature(random, "Road", id, walkWkt(random, inStates(), random.between(0.005, 0.03), 3 + random.below(10)));
  }
}

function near(random: Random, [x, y]: Position): Position {
  return positionIn(random, [Math.max(x - 0.3, -180), y - 0.3, Math.min(x + 0.3, 180), y + 0.3]);
}

function feature(random: Random, type: string, id: number, wkt: string, label = `${type} ${id}`): Entity {
  const table = type.toLowerCase();
  const iri = `${EXAMPLE}${table}/${id}`;
  const population = Math.floor(10 ** random.between(1, 6));
  const rating = random.between(0, 5).toFixed(1);
  const statements = [
    `<${iri}> <${RDF.type}> <${EXAMPLE}${type}>`,
    `<${iri}> <${RDFS.label}> ${JSON.stringify(label)}`,
    `<${iri}> <${EXAMPLE}population> "${population}"^^<${XSD.integer}>`,
    `<${iri}> <${EXAMPLE}rating> "${rating}"^^<${XSD.decimal}>`,
    `<${iri}> <${GEO.hasGeometry}> <${iri}/geometry>`,
    `<${iri}/geometry> <${RDF.type}> <${GEO.namespace}Geometry>`,
    `<${iri}/geometry> <${GEO.asWKT}> "${wkt}"^^<${GEO.wktLiteral}>`,
  ];
  return { statements, table, row: [iri, label, population, rating, wkt] };
}
