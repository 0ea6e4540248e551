// The paths of Strabon's endpoint, as Sextant uses them. To these clients only the status 200 means success.
import { rdfFormatOfMediaType, rdfFormatOfName } from "../rdf/index.ts";
import { type Exchange, methodNotAllowed } from "./exchange.ts";
import { OFFERS, type Offer } from "./negotiation.ts";
import { graphIri, readParameters, runQuery, runUpdate } from "./sparql-protocol.ts";

/** Here plain JSON means GeoJSON. */
const SELECT_OFFERS = OFFERS.select.map(
  (offer): Offer => (offer.mediaType === "application/json" ? { ...offer, format: "geojson" } : offer),
);

/**
 * How Sextant empties a map's graph. Strabon deletes from every graph where the template names none, while in
 * SPARQL this would leave the map as it is and delete from the default graph.
 */
const CLEAR_MAP =
  /^\s*DELETE\s*\{\s*(\?\w+)\s+(\?\w+)\s+(\?\w+)[\s.]*\}\s*WHERE\s*\{\s*GRAPH\s*(<[^<>\s]*>)\s*\{\s*\1\s+\2\s+\3[\s.]*\}[\s.]*\}\s*$/i;

export async function strabonQuery(exchange: Exchange): Promise<void> {
  await readParameters(exchange);
  await runQuery(exchange, { ...OFFERS, select: SELECT_OFFERS });
}

export async function strabonUpdate(exchange: Exchange): Promise<void> {
  const { parameters } = exchange;
  await readWrite(exchange);
  const sparql = parameters.one("update") ?? parameters.required("query");
  await runUpdate(exchange, sparql.replace(CLEAR_MAP, "CLEAR SILENT GRAPH $4"), 200);
}

export async function strabonStore(exchange: Exchange): Promise<void> {
  const { parameters, request, store, signal } = exchange;
  await readWrite(exchange);
  const data = parameters.required("data");
  const graph = parameters.one("graph") ? graphIri(parameters.required("graph")) : undefined;
  // Strabon takes the format of the upload from the Accept header.
  const name = parameters.one("format") ?? request.headers.accept ?? "";
  const format = rdfFormatOfMediaType(name) ?? rdfFormatOfName(name);
  await exchange.beginWrite();
  await store.load({ data, format, name: "the data" }, { graph, base: graph ?? exchange.url("/store"), signal });
  exchange.reply.send();
}

function readWrite(exchange: Exchange): Promise<void> {
  if (exchange.request.method !== "POST") throw methodNotAllowed(exchange, "POST");
  exchange.checkMayWrite();
  return readParameters(exchange);
}
