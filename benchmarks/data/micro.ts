import { readFileSync } from "node:fs";
import type { Box } from "../../geometry/index.ts";
import { GEO } from "../../rdf/index.ts";
import { sharedData } from "../harness/shared-folder.ts";
import { cachedDataset, type Dataset, type Entity } from "./dataset.ts";
import { counties, type Outline, townPositions } from "./outlines.ts";
import { Random } from "./random.ts";
import { type Position, pointWkt, positionIn, starWkt, walkWkt } from "./shapes.ts";

/** The WKT is kept as text too, since that is what the selections return. */
export const MICRO_COLUMNS = "iri text, wkt text, geom geometry";

const GRAPHS = "http://geographica.di.uoa.gr/dataset/";
const VOCABULARIES = {
  gag: "http://geo.linkedopendata.gr/gag/ontology/",
  clc: "http://geo.linkedopendata.gr/corine/ontology#",
  lgd: "http://linkedgeodata.org/ontology/",
  geonames: "http://www.geonames.org/ontology#",
  dbpedia: "http://dbpedia.org/property/",
};

const GREECE: Box = [20, 35, 28, 42];
const ATHENS: Position = [23.71622, 37.97945];
/** Moves the south-east of the United States onto Greece. */
const COUNTY_SHIFT: Position = [110, 3];

/** One of the constants of the micro queries, such as `Polygon` or `LineString1`. */
export function given(name: string): string {
  return readFileSync(sharedData("geographica-queries", "micro_benchmark_queries", `given${name}.txt`), "utf8").trim();
}

/** Stands in for Geographica's real-world datasets, which are not distributed with its queries. */
export function microDataset(scale: number): Promise<Dataset> {
  return cachedDataset(`micro-${scale}.nq`, async () => features(await counties(), scale));
}

function* features(counties: Outline[], scale: number): Iterable<Entity> {
  const random = new Random(2);
  const many = <Item>(size: number, make: (index: number) => Item) =>
    Array.from({ length: Math.ceil(size * scale) }, (_, index) => make(index));
  const anywhere = () => positionIn(random, GREECE);
  const places = [...townPositions().filter(isInGreece), ...many(20_000, anywhere)].filter(isClearOfCircle);
  const placeOrAnywhere = (index: number) => (index % 10 === 0 ? random.pick(places) : anywhere());
  const layers = {
    gag: [given("Polygon"), ...counties.flatMap(movedToGreece)],
    clc: many(45_000, () => starWkt(random, anywhere(), random.between(0.005, 0.04), 10 + random.below(90))),
    lgd: [
      ...[1, 2, 3].map((line) => given(`LineString${line}`)),
      ...many(12_000, (index) => walkWkt(random, placeOrAnywhere(index), 0.004, 5 + random.below(50))),
    ],
    geonames: places.map(pointWkt),
    dbpedia: many(8000, placeOrAnywhere).map(pointWkt),
  };
  for (const [table, vocabulary] of Object.entries(VOCABULARIES)) {
    for (const [id, wkt] of layers[table as keyof typeof layers].entries()) {
      const graph = GRAPHS + table;
      const iri = `${graph}/geometry/${id}`;
      const statements = [
        `<${graph}/${id}> <${vocabulary}hasGeometry> <${iri}> <${graph}>`,
        `<${iri}> <${vocabulary}asWKT> "${wkt}"^^<${GEO.wktLiteral}> <${graph}>`,
      ];
      yield { statements, table, row: [iri, wkt, wkt] };
    }
  }
}

function isInGreece([x, y]: Position): boolean {
  return x >= GREECE[0] && y >= GREECE[1] && x <= GREECE[2] && y <= GREECE[3];
}

/** Each engine draws the 3 km buffer of query 14 as a slightly different polygon, so no place may lie on its rim. */
function isClearOfCircle([x, y]: Position): boolean {
  const kilometres = Math.hypot((x - ATHENS[0]) * 87.9, (y - ATHENS[1]) * 111);
  return Math.abs(kilometres - 3) > 0.05;
}

function movedToGreece({ wkt }: Outline): string[] {
  let inside = true;
  const moved = wkt.replace(/(-?[\d.]+) (-?[\d.]+)/g, (_, x, y) => {
    const position: Position = [Number(x) + COUNTY_SHIFT[0], Number(y) + COUNTY_SHIFT[1]];
    inside &&= isInGreece(position);
    return position.map((ordinate) => ordinate.toFixed(6)).join(" ");
  });
  return inside ? [moved] : [];
}
