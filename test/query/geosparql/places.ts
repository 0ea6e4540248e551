import { WELL_KNOWN_PREFIXES } from "../../../rdf/index.ts";
import { gridGeometries } from "../../geometry/kernel/grid-geometries.ts";
import { linesOf, PREFIXES, storeWith } from "../test-store.ts";

export const prefixes = { ...WELL_KNOWN_PREFIXES, ...PREFIXES, periplus: "urn:periplus:function:" };

const DECLARATIONS = Object.entries(prefixes)
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>\n`)
  .join("");

/** A store that holds this TriG, which may use `prefixes`. */
export const geoStore = (trig, options?) => storeWith(DECLARATIONS + trig, options);

export const literal = (text) => `"${text}"^^geo:wktLiteral`;

export const feature = (name, type, text) =>
  `:${name} a :${type} ; geo:hasGeometry :${name}-g . :${name}-g geo:asWKT ${literal(text)} .\n`;

/** The patterns that bind ?a to a feature of a type, and ?wa to its geometry. */
export const having = (name, type) => `?${name} a :${type} ; geo:hasGeometry/geo:asWKT ?w${name} .`;

export const inOrder = (store, sparql, options = {}) => linesOf(store, sparql, { prefixes, ...options });

export const sorted = async (store, sparql, options = {}) => (await inOrder(store, sparql, options)).sort();

export const UNINDEXED = { optimisations: { spatialIndex: false } };

/** The titles of the stages that search the index. */
export async function indexStages(store, sparql, options = {}) {
  const { stages } = await store.explain(sparql, { prefixes, ...options });
  return stages.map(({ title }) => title).filter((title) => /^Index (?!of)/.test(title));
}

/** WKT of small shapes that share edges and vertices, over `span` degrees each way from 10°E 40°N. */
export function scatteredShapes(random, count, kind = "plain", span = 3) {
  return Array.from({ length: count }, () => {
    const [column, row] = [0, 1].map(() => Math.floor(random() * (4 * span - 3)));
    return gridGeometries(random, 3, (x, y) => [10 + (column + x) / 4, 40 + (row + y) / 4])[kind]();
  });
}
