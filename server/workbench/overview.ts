import { GEOMETRY_AGGREGATES, GEOMETRY_FUNCTIONS, RELATION_FUNCTIONS } from "../../geometry/index.ts";
import { RESULT_FORMATS, resultFormatsFor } from "../../query/index.ts";
import { WELL_KNOWN_PREFIXES } from "../../rdf/index.ts";
import type { Exchange } from "../exchange.ts";

const MOST_PREDICATES = 2000;

/** What the workbench needs to start. It comes from the manifest, so it costs no query. */
export async function sendOverview({ store, settings, reply }: Exchange): Promise<void> {
  const { triples, geometries, bytes, extent, predicates } = await store.info();
  const { prefixes = {}, rdfs = false, unionDefaultGraph = false } = settings.queryOptions;
  const functions = [...RELATION_FUNCTIONS.values(), ...GEOMETRY_FUNCTIONS.values(), ...GEOMETRY_AGGREGATES.values()];
  reply.header("cache-control", "no-store").send({
    triples,
    geometries,
    bytes,
    extent: extent?.every(Number.isFinite) ? extent : undefined,
    propertyCount: predicates.length,
    properties: predicates.slice(0, MOST_PREDICATES),
    predeclared: prefixes,
    wellKnown: WELL_KNOWN_PREFIXES,
    defaults: { rdfs, allGraphs: unionDefaultGraph },
    functions: functions.map(({ iri, parameters }) => ({ iri, parameters })),
    formats: { select: formatsFor("select"), ask: formatsFor("ask"), graph: formatsFor("graph") },
    tiles: settings.tileUrl && { url: settings.tileUrl, credit: settings.tileCredit },
  });
}

function formatsFor(form: "select" | "ask" | "graph") {
  return resultFormatsFor(form)
    .filter((key) => key !== "table")
    .map((key) => ({ key, name: RESULT_FORMATS[key].name, extension: RESULT_FORMATS[key].extensions[0] }));
}
