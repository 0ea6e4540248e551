import { PeriplusError, RDF_FORMATS, type RdfFormat, rdfFormatOfMediaType, rdfFormatOfName } from "../../rdf/index.ts";
import type { QueryResult, ResultFormat } from "./query-result.ts";

export type ResultForm = QueryResult["form"];

export interface ResultFormatInfo {
  name: string;
  /** The proper one first, then those that clients also ask for. */
  mediaTypes: readonly string[];
  /** With their dot; the usual one first. */
  extensions: readonly string[];
  forms: readonly ResultForm[];
  binary?: boolean;
}

function graphFormat(format: RdfFormat, ...aliases: string[]): ResultFormatInfo {
  const { label, mediaType, extensions } = RDF_FORMATS[format];
  return { name: label, mediaTypes: [mediaType, ...aliases], extensions, forms: ["graph"] };
}

/** In order of preference, for a client that has none. */
export const RESULT_FORMATS: Record<ResultFormat, ResultFormatInfo> = {
  json: {
    name: "SPARQL JSON",
    mediaTypes: ["application/sparql-results+json", "application/json"],
    extensions: [".srj", ".json"],
    forms: ["select", "ask"],
  },
  xml: {
    name: "SPARQL XML",
    mediaTypes: ["application/sparql-results+xml", "application/xml", "text/xml"],
    extensions: [".srx", ".xml"],
    forms: ["select", "ask"],
  },
  csv: { name: "CSV", mediaTypes: ["text/csv"], extensions: [".csv"], forms: ["select", "ask"] },
  tsv: { name: "TSV", mediaTypes: ["text/tab-separated-values"], extensions: [".tsv"], forms: ["select", "ask"] },
  geojson: {
    name: "GeoJSON",
    mediaTypes: ["application/geo+json", "application/geojson"],
    extensions: [".geojson"],
    forms: ["select"],
  },
  kml: { name: "KML", mediaTypes: ["application/vnd.google-earth.kml+xml"], extensions: [".kml"], forms: ["select"] },
  arrow: {
    name: "Arrow IPC stream",
    mediaTypes: ["application/vnd.apache.arrow.stream"],
    extensions: [".arrows", ".arrow"],
    forms: ["select"],
    binary: true,
  },
  geoparquet: {
    name: "GeoParquet",
    mediaTypes: ["application/vnd.apache.parquet"],
    extensions: [".parquet", ".geoparquet"],
    forms: ["select"],
    binary: true,
  },
  ttl: graphFormat("ttl", "application/x-turtle", "application/turtle", "text/n3"),
  nt: graphFormat("nt", "text/plain"),
  nq: graphFormat("nq"),
  trig: graphFormat("trig"),
  rdfxml: graphFormat("rdfxml", "application/xml", "text/xml"),
  jsonld: graphFormat("jsonld", "application/json"),
  table: { name: "A table", mediaTypes: ["text/plain"], extensions: [".txt"], forms: ["select", "ask", "graph"] },
};

const ALL_FORMATS = Object.keys(RESULT_FORMATS) as ResultFormat[];
const KEYWORDS: Record<ResultForm, string> = {
  select: "SELECT",
  ask: "ASK",
  graph: "CONSTRUCT, DESCRIBE or an export",
};

export function resultFormatsFor(form: ResultForm): ResultFormat[] {
  return ALL_FORMATS.filter((format) => RESULT_FORMATS[format].forms.includes(form));
}

/**
 * Accepts a format's key, extension or media type, in any letter case. The form settles what is ambiguous:
 * for a graph, "xml" is RDF/XML and "json" is JSON-LD.
 */
export function resultFormatOfName(name: string, form: ResultForm = "select"): ResultFormat | undefined {
  const bare = name.split(";")[0].trim().toLowerCase().replace(/^\./, "");
  const isNamed = (format: ResultFormat) => {
    const { mediaTypes, extensions } = RESULT_FORMATS[format];
    return format === bare || extensions.includes(`.${bare}`) || mediaTypes.includes(bare);
  };
  if (form === "graph" && (bare === "json" || bare === "xml")) return bare === "json" ? "jsonld" : "rdfxml";
  const found = resultFormatsFor(form).find(isNamed) ?? ALL_FORMATS.find(isNamed);
  return found ?? rdfFormatOfName(bare) ?? rdfFormatOfMediaType(bare);
}

export function checkFormat(format: ResultFormat, form: ResultForm): void {
  const suitable = resultFormatsFor(form);
  if (suitable.includes(format)) return;
  const problem = ALL_FORMATS.includes(format)
    ? `${RESULT_FORMATS[format].name} cannot hold the result of ${KEYWORDS[form]}`
    : `There is no format ${format}`;
  throw new PeriplusError("usage", `${problem}: choose from ${suitable.join(", ")}`);
}
