// https://www.w3.org/TR/sparql11-protocol/
import type { QueryOptions } from "../index.ts";
import type { QueryResult } from "../query/index.ts";
import { isAbsoluteIri } from "../rdf/index.ts";
import { type Exchange, methodNotAllowed } from "./exchange.ts";
import { HttpError } from "./http-errors.ts";
import { negotiate, OFFERS, type Offer } from "./negotiation.ts";
import { FORM } from "./parameters.ts";
import { checkCharset, mediaTypeOf } from "./request-body.ts";
import { sendServiceDescription } from "./service-description.ts";
import { sendResult } from "./streaming.ts";

const DIRECT_TYPES = new Map([
  ["application/sparql-query", "query"],
  ["application/sparql-update", "update"],
]);

const EXPLANATION_OFFERS: Offer[] = [
  { format: "table", mediaType: "text/plain" },
  { format: "json", mediaType: "application/json" },
  { format: "json", mediaType: "application/sparql-results+json" },
];

export async function sparqlEndpoint(exchange: Exchange): Promise<void> {
  const { parameters, request } = exchange;
  await readParameters(exchange);
  if (parameters.has("update")) {
    if (parameters.has("query")) throw new HttpError(400, "A request holds a query or an update, not both");
    if (request.method !== "POST") throw methodNotAllowed(exchange, "POST");
    await runUpdate(exchange, parameters.required("update"));
  } else if (parameters.has("query") || request.method === "POST") await runQuery(exchange);
  else await sendServiceDescription(exchange);
}

/** Adds what the body holds to the parameters of the URL. */
export async function readParameters(exchange: Exchange): Promise<void> {
  const { request, parameters } = exchange;
  if (request.method === "GET" || request.method === "HEAD") return;
  if (request.method !== "POST") throw methodNotAllowed(exchange, "GET", "POST");
  const mediaType = mediaTypeOf(request);
  if (mediaType === FORM) return parameters.addEncoded(await exchange.bodyText());
  const operation = DIRECT_TYPES.get(mediaType);
  if (!operation)
    throw new HttpError(415, `The Content-Type must be ${[...DIRECT_TYPES.keys()].join(", ")} or ${FORM}`);
  checkCharset(request);
  if (operation === "update") exchange.checkMayWrite();
  parameters.add(operation, await exchange.bodyText());
}

export async function runQuery(exchange: Exchange, offers: Record<keyof typeof OFFERS, Offer[]> = OFFERS) {
  if (exchange.parameters.flag("explain")) {
    const { sparql, options } = await admitQuery(exchange);
    const { format } = negotiate(exchange, EXPLANATION_OFFERS);
    const explanation = await exchange.store.explain(sparql, options);
    return void exchange.reply.send(format === "json" ? explanation : explanation.text);
  }
  const result = await startQuery(exchange);
  const offer = negotiate(exchange, offers[result.form]);
  await sendResult(exchange, offer, result.serialize(offer.format));
}

export async function startQuery(exchange: Exchange): Promise<QueryResult> {
  const { sparql, options } = await admitQuery(exchange);
  return exchange.store.query(sparql, options);
}

/** Reads the request's query, and waits for its turn. */
async function admitQuery(exchange: Exchange): Promise<{ sparql: string; options: QueryOptions }> {
  const sparql = exchange.parameters.required("query");
  const options = optionsOf(exchange, "default-graph-uri", "named-graph-uri");
  await exchange.beginRead();
  return { sparql, options };
}

export async function runUpdate(exchange: Exchange, sparql: string, status = 204): Promise<void> {
  const options = optionsOf(exchange, "using-graph-uri", "using-named-graph-uri");
  if (exchange.parameters.flag("explain")) throw new HttpError(400, "Only a query can be explained");
  exchange.startClock();
  await exchange.beginWrite();
  await exchange.store.update(sparql, options);
  exchange.reply.code(status).send();
}

function optionsOf(exchange: Exchange, defaultName: string, namedName: string): QueryOptions {
  const { parameters, settings, signal } = exchange;
  const { queryOptions } = settings;
  const [defaultGraphs, namedGraphs] = [defaultName, namedName].map((name) => parameters.all(name).map(graphIri));
  return {
    base: exchange.url("/sparql"),
    ...queryOptions,
    ...(defaultGraphs.length + namedGraphs.length > 0 && { defaultGraphs, namedGraphs }),
    rdfs: parameters.flag("rdfs") ?? queryOptions.rdfs,
    rewrite: parameters.flag("rewrite") ?? queryOptions.rewrite,
    unionDefaultGraph: parameters.flag("union-default-graph") ?? queryOptions.unionDefaultGraph,
    signal,
  };
}

export function graphIri(text: string): string {
  if (isAbsoluteIri(text)) return text;
  throw new HttpError(400, `A graph's name must be an absolute IRI, not ${JSON.stringify(text.slice(0, 200))}`);
}
