// Describes a run in VoID. https://www.w3.org/TR/void/#describing-linksets
import { createHash } from "node:crypto";
import type { Literal, NamedNode } from "@rdfjs/types";
import { factory, RDF, termToNTriples, WELL_KNOWN_PREFIXES, XSD } from "../../rdf/index.ts";
import type { LinkReport, Side } from "../options.ts";
import type { LinkPlan } from "../plan.ts";
import { LINK_RELATIONS, propertyOf, VOCABULARY } from "../relations.ts";
import { identityOf } from "../side-query.ts";

const VOID = WELL_KNOWN_PREFIXES.void;
const CREATED = `${WELL_KNOWN_PREFIXES.dcterms}created`;

export const RECORD_PROPERTY = `${VOCABULARY}record`;

export type Totals = Pick<LinkReport, "counts" | "links" | "candidates" | "verifications">;

type Value = NamedNode | Literal | undefined;

/** The same for every run with these sides and this graph. */
export function linksetOf({ source, target, graph }: LinkPlan): string {
  const identity = JSON.stringify([identityOf(source), target && identityOf(target), graph]);
  return `urn:periplus:linkset:${createHash("sha256").update(identity).digest("hex").slice(0, 16)}`;
}

/** Every subject that a description can have. */
export function nodesOf(linkset: string): string[] {
  return [linkset, ...["source", "target", ...LINK_RELATIONS].map((part) => `${linkset}:${part}`)];
}

/** What others have said of a linkset with other properties, such as its licence, outlives a run. */
export function isDescribingProperty(iri: string): boolean {
  return iri.startsWith(VOID) || iri.startsWith(VOCABULARY) || iri === RDF.type || iri === CREATED;
}

const node = (iri: string) => factory.namedNode(iri);
const typed = (value: unknown, datatype: string) =>
  value === undefined ? undefined : factory.literal(String(value), node(datatype));
const text = (value?: string) => typed(value, XSD.string);
const integer = (value?: number) => typed(value, XSD.integer);

function about(subject: string, type: string, statements: [property: string, value: Value][]): string[] {
  return [[RDF.type, node(VOID + type)] as const, ...statements].flatMap(([property, value]) =>
    value ? [`<${subject}> <${property}> ${termToNTriples(value)} .\n`] : [],
  );
}

function aboutSide(subject: string, side: Side): string[] {
  const [kind, value] = identityOf(side);
  return about(subject, "Dataset", [
    [(kind === "class" ? VOID : VOCABULARY) + kind, kind === "class" || kind === "graph" ? node(value) : text(value)],
    [`${VOCABULARY}timeProperty`, text(side.timeProperty)],
  ]);
}

/** As N-Triples. */
export function describeRun(plan: LinkPlan, totals: Totals, record: string): string {
  const linkset = linksetOf(plan);
  const { distance, margin } = plan.criteria;
  const weighting = plan.method === "random" ? undefined : plan.progression;
  const relations = LINK_RELATIONS.filter((relation) => relation in totals.counts);
  return [
    ...about(linkset, "Linkset", [
      [`${VOID}subjectsTarget`, node(`${linkset}:source`)],
      [`${VOID}objectsTarget`, node(`${linkset}:${plan.target ? "target" : "source"}`)],
      [`${VOID}triples`, integer(totals.links)],
      ...relations.flatMap((relation): [string, Value][] => [
        [`${VOID}linkPredicate`, totals.counts[relation] ? node(propertyOf(relation)) : undefined],
        [`${VOID}propertyPartition`, node(`${linkset}:${relation}`)],
      ]),
      [CREATED, typed(new Date().toISOString(), XSD.dateTime)],
      [`${VOCABULARY}method`, text(plan.method)],
      [`${VOCABULARY}weight`, text(weighting?.weight)],
      [`${VOCABULARY}secondaryWeight`, text(weighting?.secondaryWeight)],
      [`${VOCABULARY}scheme`, text(weighting?.scheme)],
      [`${VOCABULARY}candidates`, integer(totals.candidates)],
      [`${VOCABULARY}verifications`, integer(totals.verifications)],
      [`${VOCABULARY}distance`, typed(distance?.limit, XSD.double)],
      [`${VOCABULARY}distanceUnit`, distance && node(distance.unit)],
      [`${VOCABULARY}timeMargin`, margin === undefined ? undefined : typed(`PT${margin / 1e6}S`, XSD.dayTimeDuration)],
      [RECORD_PROPERTY, text(record)],
    ]),
    ...aboutSide(`${linkset}:source`, plan.source),
    ...(plan.target ? aboutSide(`${linkset}:target`, plan.target) : []),
    ...relations.flatMap((relation) =>
      about(`${linkset}:${relation}`, "Dataset", [
        [`${VOID}property`, node(propertyOf(relation))],
        [`${VOID}triples`, integer(totals.counts[relation])],
      ]),
    ),
  ].join("");
}
