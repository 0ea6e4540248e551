export type RdfFormat = "nt" | "nq" | "ttl" | "trig" | "rdfxml" | "jsonld";

export interface RdfFormatInfo {
  label: string;
  mediaType: string;
  /** With their dot; the usual one first. */
  extensions: readonly string[];
  holdsGraphs: boolean;
}

export const RDF_FORMATS: Record<RdfFormat, RdfFormatInfo> = {
  nt: { label: "N-Triples", mediaType: "application/n-triples", extensions: [".nt", ".ntriples"], holdsGraphs: false },
  nq: { label: "N-Quads", mediaType: "application/n-quads", extensions: [".nq", ".nquads"], holdsGraphs: true },
  ttl: { label: "Turtle", mediaType: "text/turtle", extensions: [".ttl", ".turtle", ".n3"], holdsGraphs: false },
  trig: { label: "TriG", mediaType: "application/trig", extensions: [".trig"], holdsGraphs: true },
  rdfxml: {
    label: "RDF/XML",
    mediaType: "application/rdf+xml",
    extensions: [".rdf", ".owl", ".rdfs", ".rdfxml"],
    holdsGraphs: false,
  },
  jsonld: { label: "JSON-LD", mediaType: "application/ld+json", extensions: [".jsonld"], holdsGraphs: true },
};

const FORMATS = Object.keys(RDF_FORMATS) as RdfFormat[];

const OLDER_MEDIA_TYPES = new Map<string, RdfFormat>([
  ["application/x-turtle", "ttl"],
  ["application/turtle", "ttl"],
  ["text/n3", "ttl"],
  ["text/rdf+n3", "ttl"],
  ["application/x-trig", "trig"],
  ["text/x-nquads", "nq"],
  ["text/nquads", "nq"],
]);

/** Accepts a format's key, label or extension, in any letter case and with any punctuation. */
export function rdfFormatOfName(name: string): RdfFormat | undefined {
  const bare = name.toLowerCase().replace(/[-/_. ]/g, "");
  return bare === "xml" ? "rdfxml" : formatOfExtension(`.${bare}`);
}

/** Undefined for `.xml` and `.json`, which may hold other things than RDF: use `sniffRdfFormat`. */
export function rdfFormatOfPath(path: string): RdfFormat | undefined {
  const name = path.toLowerCase().replace(/\.gz$/, "");
  return formatOfExtension(name.slice(name.lastIndexOf(".")));
}

/** Parameters such as `charset` are ignored. */
export function rdfFormatOfMediaType(type: string): RdfFormat | undefined {
  const bare = type.split(";")[0].trim().toLowerCase();
  return FORMATS.find((format) => RDF_FORMATS[format].mediaType === bare) ?? OLDER_MEDIA_TYPES.get(bare);
}

function formatOfExtension(extension: string): RdfFormat | undefined {
  return FORMATS.find((format) => RDF_FORMATS[format].extensions.includes(extension));
}
