// https://www.w3.org/TR/sparql11-http-rdf-update/
import { randomUUID } from "node:crypto";
import type { DataInput } from "../index.ts";
import { RDF_FORMATS, type RdfFormat, rdfFormatOfMediaType } from "../rdf/index.ts";
import { type Exchange, methodNotAllowed } from "./exchange.ts";
import { HttpError } from "./http-errors.ts";
import { DATASET_OFFERS, negotiate, OFFERS } from "./negotiation.ts";
import { bodyBytes, bodyStream, mediaTypeOf, received } from "./request-body.ts";
import { graphIri } from "./sparql-protocol.ts";
import { sendResult } from "./streaming.ts";

/** A graph's IRI, null for the default graph, or undefined for the whole store. */
type Target = string | null | undefined;

export async function graphStore(exchange: Exchange): Promise<void> {
  const { method } = exchange.request;
  const graph = targetOf(exchange);
  if (method === "GET" || method === "HEAD") return sendGraph(exchange, graph);
  if (!["PUT", "POST", "DELETE"].includes(method)) throw methodNotAllowed(exchange, "GET", "PUT", "POST", "DELETE");
  exchange.checkMayWrite();
  if (graph === undefined) {
    if (method !== "POST") throw new HttpError(400, `${method} needs a graph: add ?graph=IRI or ?default`);
    return addToStore(exchange);
  }
  return method === "DELETE" ? deleteGraph(exchange, graph) : writeGraph(exchange, graph, method === "PUT");
}

function targetOf(exchange: Exchange): Target {
  const { parameters, request } = exchange;
  const targets = [
    ...((request.params as Record<string, string>)["*"] ? [graphIri(exchange.url())] : []),
    ...(parameters.has("graph") ? [graphIri(parameters.required("graph"))] : []),
    ...(parameters.has("default") ? [null] : []),
  ];
  if (targets.length > 1) throw new HttpError(400, "The request names more than one graph");
  return targets[0];
}

/** A named graph exists as long as it holds a triple. */
async function exists({ store, signal }: Exchange, graph: Target): Promise<boolean> {
  return !graph || store.ask(`ASK { GRAPH <${graph}> { ?s ?p ?o } }`, { rewrite: false, signal });
}

async function checkExists(exchange: Exchange, graph: Target): Promise<void> {
  if (!(await exists(exchange, graph))) throw new HttpError(404, `There is no graph <${graph}>`);
}

async function sendGraph(exchange: Exchange, graph: Target): Promise<void> {
  const offer = negotiate(exchange, graph === undefined ? DATASET_OFFERS : OFFERS.graph);
  await exchange.beginRead();
  await checkExists(exchange, graph);
  await sendResult(exchange, offer, exchange.store.export({ graph, signal: exchange.signal }).serialize(offer.format));
}

async function deleteGraph(exchange: Exchange, graph: string | null): Promise<void> {
  await exchange.beginWrite();
  await checkExists(exchange, graph);
  await exchange.store.update(graph ? `DROP SILENT GRAPH <${graph}>` : "CLEAR DEFAULT", { signal: exchange.signal });
  exchange.reply.code(204).send();
}

async function writeGraph(exchange: Exchange, graph: string | null, replace: boolean): Promise<void> {
  const documents = await documentsOf(exchange);
  await exchange.beginWrite();
  const existed = await exists(exchange, graph);
  const base = graph ?? exchange.url("/store");
  await exchange.store.load(documents, { graph: graph ?? undefined, base, replace, signal: exchange.signal });
  exchange.reply.code(existed ? 204 : 201).send();
}

/** A dataset keeps its own graphs. Any other document becomes a new graph. */
async function addToStore(exchange: Exchange): Promise<void> {
  const { store, reply, signal } = exchange;
  const documents = await documentsOf(exchange);
  await exchange.beginWrite();
  const isDataset = documents.some(({ format }) => RDF_FORMATS[format as RdfFormat]?.holdsGraphs);
  const graph = isDataset ? undefined : exchange.url(`/store/${randomUUID()}`);
  await store.load(documents, { graph, base: graph ?? exchange.url("/store"), signal });
  if (graph) reply.header("location", graph);
  reply.code(graph ? 201 : 204).send();
}

async function documentsOf(exchange: Exchange): Promise<DataInput[]> {
  const { request, settings } = exchange;
  const mediaType = mediaTypeOf(request);
  if (mediaType === "multipart/form-data") return partsOf(exchange);
  // Turtle includes N-Triples, whose media type this once was. Without a type, the content tells.
  const format = mediaType === "text/plain" ? "ttl" : rdfFormatOfMediaType(mediaType);
  if (mediaType && !format) {
    const mediaTypes = Object.values(RDF_FORMATS).map((known) => known.mediaType);
    throw new HttpError(415, `The Content-Type must be one of ${mediaTypes.join(", ")}`);
  }
  const data = await received(bodyStream(request, settings.maxUploadSize, "--max-upload-size"), exchange.signal);
  return [{ data, format, name: "the request" }];
}

async function partsOf({ request, settings }: Exchange): Promise<DataInput[]> {
  const headers = { "content-type": request.headers["content-type"] ?? "" };
  const body = new Response(new Uint8Array(await bodyBytes(request, settings.maxRequestSize)), { headers });
  const form = await body.formData().catch(() => undefined);
  const parts = [...(form ?? [])].map(async ([name, part]): Promise<DataInput> => {
    if (typeof part === "string") return { data: part, name };
    return { data: new Uint8Array(await part.arrayBuffer()), format: rdfFormatOfMediaType(part.type), name: part.name };
  });
  if (parts.length === 0) throw new HttpError(400, "The multipart body is malformed or holds no document");
  return Promise.all(parts);
}
