import Negotiator from "negotiator";
import { RESULT_FORMATS, type ResultFormat, resultFormatOfName, resultFormatsFor } from "../query/index.ts";
import { RDF_FORMATS, type RdfFormat } from "../rdf/index.ts";
import type { Exchange } from "./exchange.ts";
import { HttpError } from "./http-errors.ts";

export interface Offer<Format extends ResultFormat = ResultFormat> {
  format: Format;
  mediaType: string;
}

/** Every proper media type comes before any alias, for clients that accept a range. */
function offersOf<Format extends ResultFormat>(formats: Format[]): Offer<Format>[] {
  const offers = formats.map((format) => RESULT_FORMATS[format].mediaTypes.map((mediaType) => ({ format, mediaType })));
  return [...offers.map(([proper]) => proper), ...offers.flatMap(([, ...aliases]) => aliases)];
}

export const OFFERS = {
  select: offersOf(resultFormatsFor("select")),
  ask: offersOf(resultFormatsFor("ask")),
  graph: offersOf(resultFormatsFor("graph").filter((format): format is RdfFormat => format in RDF_FORMATS)),
};

export const DATASET_OFFERS = OFFERS.graph.filter(({ format }) => RDF_FORMATS[format].holdsGraphs);

/** What the `format` parameter names, or else the best that the Accept header allows. */
export function negotiate<Format extends ResultFormat>(
  { request, reply, parameters }: Exchange,
  offers: readonly Offer<Format>[],
): Offer<Format> {
  reply.header("vary", "accept");
  // A "+" that was not encoded has become a space.
  const names = parameters.all("format").map((name) => name.replaceAll(" ", "+"));
  const chosen = names.length > 0 ? named(names, offers) : accepted(request.headers.accept, offers);
  if (chosen) return chosen;
  const choices = new Set(offers.map(({ format, mediaType }) => (names.length > 0 ? format : mediaType)));
  throw new HttpError(406, `This result is available as ${[...choices].join(", ")}`);
}

/** SPARQLWrapper sends several spellings of one format, of which one is enough. */
function named<Format extends ResultFormat>(names: string[], offers: readonly Offer<Format>[]) {
  const form = offers[0].format in RDF_FORMATS ? "graph" : "select";
  return names
    .map((name) => resultFormatOfName(name, form))
    .flatMap((wanted) => offers.filter(({ format }) => format === wanted))
    .at(0);
}

function accepted<Format extends ResultFormat>(header: string | undefined, offers: readonly Offer<Format>[]) {
  // Parameters such as charset and profile make no difference to what we send.
  const accept = header?.replace(/;\s*(?!q=)[\w-]+=(?:"[^"]*"|[^;,]*)/gi, "").trim() || "*/*";
  const best = new Negotiator({ headers: { accept } }).mediaType(offers.map(({ mediaType }) => mediaType));
  return offers.find(({ mediaType }) => mediaType === best);
}

export function contentTypeOf({ format, mediaType }: Offer): string {
  return RESULT_FORMATS[format].binary ? mediaType : `${mediaType}; charset=utf-8`;
}
