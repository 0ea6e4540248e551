import { fetchStored } from "../api/client.ts";
import type { Cell } from "../api/protocol.ts";
import { kindOf } from "../results/cells.ts";
import { GEO, RDFS_LABEL } from "../sparql/namespaces.ts";
import { isWritable, localNameOf } from "../sparql/prefixes.ts";

export interface StoredClass {
  iri: string;
  members: number;
  /** Geometry nodes, schemas and descriptions of data, which make poor examples. */
  isStructural: boolean;
}

/** What one member of a class has, taken as a sign of what the others have. */
export interface ClassProfile extends StoredClass {
  /** The properties that lead to a geometry literal, and the type of that geometry. */
  geometry?: { path: string[]; type: string };
  label?: string;
  numbers: string[];
  times: string[];
  isInDefaultGraph: boolean;
}

const STRUCTURAL =
  /^http:\/\/(www\.w3\.org\/(1999|2000|2002)\/|rdfs\.org\/ns\/void#|www\.opengis\.net\/ont\/(sf#|gml#|geosparql#Geometry))/;

export async function fetchClasses(): Promise<StoredClass[]> {
  const rows = await fetchStored(
    "SELECT ?class (COUNT(*) AS ?members) { ?s a ?class } GROUP BY ?class ORDER BY DESC(?members) ?class LIMIT 1000",
  );
  return rows.flatMap(([name, members]) =>
    name?.[1] === "iri" && isWritable(name[0])
      ? { iri: name[0], members: Number(members?.[0]), isStructural: STRUCTURAL.test(name[0]) }
      : [],
  );
}

export async function fetchProfile(stored: StoredClass): Promise<ClassProfile> {
  const [facts, [[inDefault]]] = await Promise.all([
    fetchFacts(stored.iri),
    fetchStored(`ASK { ?s a <${stored.iri}> }`, undefined, false),
  ]);
  const own = (kind: string) => [
    ...new Set(
      facts.filter(({ path, value }) => path.length === 1 && kindOf(value) === kind).map(({ path }) => path[0]),
    ),
  ];
  const shapes = facts.filter(({ value }) => value[2]);
  const shape =
    shapes.find(({ path }) => path[0] === `${GEO}hasGeometry`) ??
    shapes.find(({ path }) => path.length === 1) ??
    shapes[0];
  const texts = own("text");
  return {
    ...stored,
    geometry: shape && { path: shape.path, type: shape.value[2]?.type ?? "" },
    label: texts.find((iri) => iri === RDFS_LABEL) ?? texts.find((iri) => /name|label|title/i.test(localNameOf(iri))),
    numbers: own("number"),
    times: own("time"),
    isInDefaultGraph: inDefault?.[0] === "true",
  };
}

/** The literals that lie one or two steps from a member. */
async function fetchFacts(iri: string): Promise<{ path: string[]; value: Cell }[]> {
  const rows = await fetchStored(`SELECT ?p ?o ?q ?further {
    { SELECT ?s { ?s a <${iri}> } LIMIT 1 }
    ?s ?p ?o OPTIONAL { ?o ?q ?further FILTER(isLiteral(?further)) }
  } ORDER BY ?p DESC(?q) LIMIT 1000`);
  return rows.flatMap(([p, o, q, further]) => {
    const [path, value] = [[p, q].flatMap((step) => step?.[0] ?? []), further ?? o];
    return value && path.every(isWritable) ? { path, value } : [];
  });
}
