import type { Box } from "../../geometry/index.ts";
import { GEO, RDF, RDFS, XSD } from "../../rdf/index.ts";
import { cachedDataset, type Dataset, type Entity } from "./dataset.ts";
import { Random } from "./random.ts";
import { boxWkt, pointWkt, positionIn, starWkt, walkWkt } from "./shapes.ts";

export const LGD = "http://data.linkedeodata.eu/ontology#";
export const SCALABILITY_COLUMNS = "iri text, code integer, wkt text, geom geometry";

const EUROPE: Box = [-10, 35, 30, 60];
const TRIPLES_PER_FEATURE = 7;
const CITY = 1001;
const TRANSPORT = [5111, 5115, 5122, 5260, 5601, 5621, 5622, 5641, 5661];
const OTHER = [1002, 1003, 1500, 2001, 2301, 2501, 3100, 7201, 8101];

/** The side, in degrees, of the square that each feature has to itself. */
function spacing(triples: number): number {
  const [west, south, east, north] = EUROPE;
  return Math.sqrt(((east - west) * (north - south) * TRIPLES_PER_FEATURE) / triples);
}

/** A square that holds about 1,000 features, whatever the size of the dataset. */
export function thousandFeatureWindow(triples: number): string {
  const half = (spacing(triples) * Math.sqrt(1000)) / 2;
  return boxWkt([10 - half, 47 - half, 10 + half, 47 + half]);
}

/** Shapes shrink as they multiply, so that the answer of a join grows in step with the data. */
export function scalabilityDataset(triples: number, withTable: boolean): Promise<Dataset> {
  return cachedDataset(`scalability-${triples}${withTable ? "-table" : ""}.nt`, () => features(triples, withTable));
}

function* features(triples: number, withTable: boolean): Iterable<Entity> {
  const random = new Random(3);
  const unit = spacing(triples);
  for (let id = 0; id < triples / TRIPLES_PER_FEATURE; id++) {
    const { code, wkt } = shape(random, id, unit);
    const iri = `http://data.linkedeodata.eu/osm/${id}`;
    const statements = [
      `<${iri}> <${RDF.type}> <${GEO.namespace}Feature>`,
      `<${iri}> <${RDFS.label}> "Feature ${id}"`,
      `<${iri}> <${LGD}has_code> "${code}"^^<${XSD.integer}>`,
      `<${iri}> <${LGD}has_fclass> "class ${code}"`,
      `<${iri}> <${GEO.hasGeometry}> <${iri}/geometry>`,
      `<${iri}/geometry> <${RDF.type}> <${GEO.namespace}Geometry>`,
      `<${iri}/geometry> <${GEO.asWKT}> "${wkt}"^^<${GEO.wktLiteral}>`,
    ];
    yield withTable ? { statements, table: "feature", row: [iri, code, wkt, wkt] } : { statements };
  }
}

/** Of 100 features, one is a city's outline, 20 are lines, 9 are small polygons and the rest are points. */
function shape(random: Random, id: number, unit: number) {
  const position = positionIn(random, EUROPE);
  const share = id % 100;
  if (share === 0) return { code: CITY, wkt: starWkt(random, position, 3 * unit, 24) };
  if (share <= 20) return { code: random.pick(TRANSPORT), wkt: walkWkt(random, position, unit / 4, 5) };
  if (share < 30) return { code: random.pick(OTHER), wkt: starWkt(random, position, unit / 2, 5) };
  return { code: random.pick(share < 40 ? TRANSPORT : OTHER), wkt: pointWkt(position) };
}
