// https://www.w3.org/TR/sparql11-service-description/ and https://www.w3.org/TR/void/#statistics
import type { Quad, Quad_Object, Quad_Subject } from "@rdfjs/types";
import type { StoreInfo } from "../index.ts";
import { factory, WELL_KNOWN_PREFIXES, writeRdf, XSD } from "../rdf/index.ts";
import type { Exchange } from "./exchange.ts";
import { negotiate, OFFERS } from "./negotiation.ts";
import { sendResult } from "./streaming.ts";

const PREFIXES: Record<string, string> = {
  ...Object.fromEntries(["rdf", "xsd", "sd", "void"].map((prefix) => [prefix, WELL_KNOWN_PREFIXES[prefix]])),
  formats: "http://www.w3.org/ns/formats/",
  ent: "http://www.w3.org/ns/entailment/",
};

const GRAPH_FORMATS = ["Turtle", "N-Triples", "N-Quads", "TriG", "RDF_XML", "JSON-LD"];
const SOLUTION_FORMATS = ["JSON", "XML", "CSV", "TSV"].map((name) => `SPARQL_Results_${name}`);
const MOST_PARTITIONS = 1000;

export async function sendServiceDescription(exchange: Exchange): Promise<void> {
  const offer = negotiate(exchange, OFFERS.graph);
  async function* quads() {
    yield [...describeService(exchange), ...describeDataset(await exchange.store.info())];
  }
  await sendResult(exchange, offer, writeRdf(quads(), { format: offer.format, prefixes: PREFIXES }));
}

const DATASET = factory.blankNode("dataset");

function describeService(exchange: Exchange): Quad[] {
  const { token, queryOptions } = exchange.settings;
  const endpoint = factory.namedNode(exchange.url("/sparql"));
  const formats = (names: string[]) => names.map((name) => term(`formats:${name}`));
  return statements(endpoint, {
    "rdf:type": [term("sd:Service")],
    "sd:endpoint": [endpoint],
    "sd:supportedLanguage": [term("sd:SPARQL11Query"), ...(token ? [term("sd:SPARQL11Update")] : [])],
    "sd:resultFormat": formats([...SOLUTION_FORMATS, ...GRAPH_FORMATS]),
    "sd:inputFormat": token ? formats(GRAPH_FORMATS) : [],
    "sd:feature": [
      ...(queryOptions.unionDefaultGraph ? [term("sd:UnionDefaultGraph")] : []),
      ...(queryOptions.allowedUrls?.length ? [term("sd:BasicFederatedQuery")] : []),
    ],
    "sd:defaultEntailmentRegime": [term(queryOptions.rdfs ? "ent:RDFS" : "ent:Simple")],
    "sd:defaultDataset": [DATASET],
  });
}

/** The counts are of all graphs together, and come from the manifest rather than from a query. */
function describeDataset({ triples, predicates }: StoreInfo): Quad[] {
  const defaultGraph = factory.blankNode("default");
  const partitions = predicates
    .slice(0, MOST_PARTITIONS)
    .map((predicate, at) => ({ ...predicate, node: factory.blankNode(`property${at}`) }));
  return [
    ...statements(DATASET, {
      "rdf:type": [term("sd:Dataset"), term("void:Dataset")],
      "sd:defaultGraph": [defaultGraph],
      "void:triples": [integer(triples)],
      "void:properties": [integer(predicates.length)],
      "void:propertyPartition": partitions.map(({ node }) => node),
    }),
    ...statements(defaultGraph, { "rdf:type": [term("sd:Graph")] }),
    ...partitions.flatMap(({ node, iri, triples }) =>
      statements(node, { "void:property": [factory.namedNode(iri)], "void:triples": [integer(triples)] }),
    ),
  ];
}

function statements(subject: Quad_Subject, properties: Record<string, Quad_Object[]>): Quad[] {
  return Object.entries(properties).flatMap(([property, objects]) =>
    objects.map((object) => factory.quad(subject, term(property), object)),
  );
}

function term(prefixedName: string) {
  const [prefix, localName] = prefixedName.split(":");
  return factory.namedNode(PREFIXES[prefix] + localName);
}

function integer(value: number) {
  return factory.literal(String(value), factory.namedNode(XSD.integer));
}
