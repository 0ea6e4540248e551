import { GEO, GEOF, RDFS } from "../../rdf/index.ts";
import { boxWkt } from "../data/shapes.ts";
import { EXAMPLE, UNITED_STATES } from "../data/spine.ts";
import { joinFormulations } from "../engines/postgis.ts";
import type { Question } from "../harness/comparison.ts";

export const PREFIXES = `
  PREFIX ex: <${EXAMPLE}> PREFIX rdfs: <${RDFS.namespace}> PREFIX geo: <${GEO.namespace}> PREFIX geof: <${GEOF.namespace}>`;

function joinPattern(a: string, b: string, relation: string): string {
  return `
    ?a a ex:${a} ; geo:hasGeometry ?aGeometry . ?aGeometry geo:asWKT ?aWkt .
    ?b a ex:${b} ; geo:hasGeometry ?bGeometry . ?bGeometry geo:asWKT ?bWkt .
    FILTER(geof:sf${relation}(?aWkt, ?bWkt))`;
}

export function pairs(name: string, a: string, relation: string, b: string): Question {
  return {
    name,
    kind: "join",
    sparql: `${PREFIXES} SELECT ?a ?b { ${joinPattern(a, b, relation)} }`,
    sql: joinFormulations(a, b, `ST_${relation}(a.geom, b.geom)`),
  };
}

/** PostGIS may also use the outlines cut into small pieces, where a point on a cut is found twice. */
function pointsIn(type: string, plural: string): Question[] {
  const join = pairs(`Places in ${plural}, pairs`, "Place", "Intersects", type);
  const inPieces = `
    SELECT DISTINCT a.iri AS a, b.iri AS b
    FROM ${type}_piece b, LATERAL (SELECT iri FROM place WHERE ST_Intersects(b.geom, geom) OFFSET 0) a`;
  const counted: Question = {
    name: `Places in ${plural}, counted`,
    kind: "join",
    sparql: `${PREFIXES} SELECT ?b (COUNT(*) AS ?n) { ${joinPattern("Place", type, "Intersects")} } GROUP BY ?b`,
    sql: [
      `SELECT b, count(*) FROM (${inPieces}) pairs GROUP BY b`,
      `SELECT iri, n FROM ${type} b, LATERAL (SELECT count(*) n FROM place WHERE ST_Intersects(b.geom, geom)) a WHERE n > 0`,
      `SELECT b.iri, count(*) FROM place a JOIN ${type} b ON ST_Intersects(b.geom, a.geom) GROUP BY b.iri`,
    ],
  };
  return [{ ...join, sql: [inPieces, ...join.sql.slice(0, 2)] }, counted];
}

export const POINT_IN_POLYGON = [...pointsIn("County", "counties"), ...pointsIn("Country", "countries")];

export const OTHER_JOINS = [
  pairs("Parcels within counties", "Parcel", "Within", "County"),
  pairs("Roads that cross counties", "Road", "Crosses", "County"),
  pairs("Roads that intersect parcels", "Road", "Intersects", "Parcel"),
];

/** The places, with their labels, in a square on the Great Plains that holds about `rows` of them at this scale. */
export function labelledSelection(scale: number, rows = 1000, west = -106): Question {
  const [left, south, right, north] = UNITED_STATES;
  const density = (500_000 * scale) / ((right - left) * (north - south));
  const side = Number(Math.sqrt(rows / density).toFixed(3));
  const window = boxWkt([west, 42 - side / 2, west + side, 42 + side / 2]);
  return {
    name: "Places in a window, with labels",
    kind: "selection",
    sparql: `${PREFIXES} SELECT ?place ?label {
      ?place a ex:Place ; rdfs:label ?label ; geo:hasGeometry ?geometry . ?geometry geo:asWKT ?wkt .
      FILTER(geof:sfWithin(?wkt, "${window}"^^geo:wktLiteral)) }`,
    sql: [`SELECT iri, label FROM place WHERE ST_Within(geom, '${window}'::geometry)`],
  };
}
