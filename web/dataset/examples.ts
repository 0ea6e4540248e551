// Queries made to fit what the store holds.
import { computed } from "@preact/signals";
import { GEO } from "../sparql/namespaces.ts";
import { iriInQuery, localNameOf, withDeclarations } from "../sparql/prefixes.ts";
import { overview, prefixes, profiles } from "../state/catalogue.ts";
import type { ClassProfile } from "./classes.ts";

export interface Example {
  name: string;
  query: string;
  colourBy?: string;
  allGraphs?: boolean;
  tab?: "table" | "chart";
}

const written = (iri: string) => iriInQuery(iri, prefixes.value);
const pathOf = ({ geometry }: ClassProfile) => geometry?.path.map(written).join("/");
const nameOf = ({ iri }: ClassProfile) => localNameOf(iri);
const spatial = computed(() => profiles.value.filter(({ geometry }) => geometry));

const joins = computed(() => {
  const areas = spatial.value.findLast(({ geometry }) => geometry?.type.endsWith("Polygon"));
  const others = spatial.value.filter((profile) => profile !== areas).slice(0, 2);
  return areas ? others.map((profile) => countWithin(profile, areas)) : [];
});

export const examples = computed<Example[]>(() => [
  ...joins.value,
  ...spatial.value.map(membersOf),
  ...profiles.value
    .filter(({ times }) => times.length > 0)
    .slice(0, 2)
    .map(countByDay),
  ...(spatial.value.length === 0 && overview.value.geometries > 0 ? [anyGeometries()] : []),
  { ...example("Members of each class", CLASS_SIZES), allGraphs: true, tab: "chart" },
  { ...example("Some triples", "SELECT * WHERE {\n  ?subject ?property ?value .\n}\nLIMIT 100"), allGraphs: true },
]);

/** What an empty workbench opens with. A large store is not made to join unasked. */
export function firstExample(): Example {
  const [first] = spatial.value.toReversed();
  if (overview.value.geometries < 1_000_000 || !first) return examples.value[0];
  const members = membersOf(first);
  return { ...members, query: `${members.query}\nLIMIT 10000` };
}

export function example(name: string, query: string, ...about: ClassProfile[]): Example {
  return {
    name,
    query: withDeclarations(query, prefixes.value, overview.value.predeclared),
    ...(about.some(({ isInDefaultGraph }) => !isInDefaultGraph) && { allGraphs: true }),
  };
}

export function membersOf(profile: ClassProfile): Example {
  const { label, numbers, times, geometry } = profile;
  const taken = new Set(["feature", "geometry"]);
  const columns = [...(label ? [label] : []), ...numbers.slice(0, 2), ...times.slice(0, 2)].map((iri) => {
    let variable = localNameOf(iri).replace(/\W/g, "_");
    while (taken.has(variable)) variable += "_";
    taken.add(variable);
    return { iri, variable };
  });
  const projection = ["feature", ...columns.map(({ variable }) => variable), ...(geometry ? ["geometry"] : [])];
  const query = [
    `SELECT ?${projection.join(" ?")}\nWHERE {`,
    `  ?feature a ${written(profile.iri)}${geometry ? ` ;\n    ${pathOf(profile)} ?geometry` : ""} .`,
    ...columns.map(({ iri, variable }) => `  OPTIONAL { ?feature ${written(iri)} ?${variable} }`),
    "}",
  ];
  const colourBy = columns.find(({ iri }) => iri === numbers[0])?.variable;
  return { ...example(`Every ${nameOf(profile)}`, query.join("\n"), profile), colourBy };
}

function countWithin(things: ClassProfile, areas: ClassProfile): Example {
  const query = `SELECT ?area${areas.label ? " ?name" : ""} ?count ?outline
WHERE {
  { SELECT ?area (COUNT(*) AS ?count) WHERE {
      ?area a ${written(areas.iri)} ;
        ${pathOf(areas)} ?border .
      ?thing a ${written(things.iri)} ;
        ${pathOf(things)} ?place .
      FILTER(geof:sfIntersects(?place, ?border))
    } GROUP BY ?area }
  ?area ${pathOf(areas)} ?outline .${areas.label ? `\n  OPTIONAL { ?area ${written(areas.label)} ?name }` : ""}
}
ORDER BY DESC(?count)`;
  return { ...example(`${nameOf(things)} count by ${nameOf(areas)}`, query, things, areas), colourBy: "count" };
}

function countByDay(profile: ClassProfile): Example {
  const query = `SELECT ?day (COUNT(*) AS ?count)
WHERE {
  ?feature a ${written(profile.iri)} ;
    ${written(profile.times[0])} ?time .
  BIND(STRDT(SUBSTR(STR(?time), 1, 10), xsd:date) AS ?day)
}
GROUP BY ?day ORDER BY ?day`;
  return { ...example(`${nameOf(profile)} count by day`, query, profile), tab: "chart" };
}

function anyGeometries(): Example {
  const property = overview.value.properties.find(({ iri }) => /(as(WKT|GML|GeoJSON|KML)|Serialization)$/.test(iri));
  const query = `SELECT * WHERE {\n  ?node ${written(property?.iri ?? `${GEO}asWKT`)} ?geometry .\n}\nLIMIT 10000`;
  return { ...example("Some geometries", query), allGraphs: true };
}

const CLASS_SIZES = `SELECT ?class (COUNT(*) AS ?members)
WHERE {
  ?member a ?class .
}
GROUP BY ?class ORDER BY DESC(?members)`;
