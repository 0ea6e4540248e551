// Enough data that loads and links are split into tasks, with answers that follow from arithmetic.
import { GEO, XSD } from "../../rdf/index.ts";

export const EX = "http://example.org/";

/** Unit squares in a grid, each with one point inside. What is said of a feature lies far apart in the text. */
export function gridStatements(side: number): string[] {
  const cells = Array.from({ length: side * side }, (_, n) => [n, (n % side) / 2, Math.floor(n / side) / 2]);
  const features = cells.flatMap(([n, x, y]) => [
    { type: "Square", n, wkt: `POLYGON((${x} ${y},${x + 0.4} ${y},${x + 0.4} ${y + 0.4},${x} ${y + 0.4},${x} ${y}))` },
    { type: "Point", n, wkt: `POINT(${x + 0.2} ${y + 0.2})` },
  ]);
  const each = (say) => features.map((feature) => say(`${EX}${feature.type}/${feature.n}`, feature));
  const timeOf = (n) => new Date(Date.UTC(2020, 0, 1) + ((n * 7919) % 1000) * 3_600_000).toISOString();
  return [
    ...each((iri, { type }) => `<${iri}> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <${EX}${type}> .`),
    ...each((iri) => `<${iri}> <${GEO.hasGeometry}> <${iri}/geometry> .`),
    ...each((iri, { n }) => `<${iri}> <${EX}seen> "${timeOf(n)}"^^<${XSD.dateTime}> .`),
    ...each((iri, { wkt }) => `<${iri}/geometry> <${GEO.asWKT}> "${wkt}"^^<${GEO.wktLiteral}> .`),
    ...each((iri) => `<${iri}> <${EX}note> <${iri}/note> .`),
  ];
}

export const POINTS_IN_SQUARES = `
  SELECT ?point ?square {
    ?point a <${EX}Point> ; <${GEO.hasGeometry}>/<${GEO.asWKT}> ?a .
    ?square a <${EX}Square> ; <${GEO.hasGeometry}>/<${GEO.asWKT}> ?b .
    FILTER(<http://www.opengis.net/def/function/geosparql/sfWithin>(?a, ?b))
  }`;

export const LINKING = { source: { class: `${EX}Point` }, target: { class: `${EX}Square` }, relations: ["within"] };
export const LINKS = `SELECT ?point ?square { GRAPH <urn:periplus:links> { ?point <${GEO.namespace}sfWithin> ?square } }`;

export function pairsOf(solutions): string[] {
  return solutions.map(({ point, square }) => `${point.value} ${square.value}`).sort();
}

export function expectedPairs(side: number): string[] {
  return Array.from({ length: side * side }, (_, n) => `${EX}Point/${n} ${EX}Square/${n}`).sort();
}

export async function statementsIn(store): Promise<string[]> {
  let text = "";
  for await (const piece of store.export({ graph: null }).serialize("nt")) text += Buffer.from(piece);
  return text.split("\n").filter(Boolean).sort();
}
