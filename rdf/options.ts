import type { RdfFormat } from "./formats.ts";
import type { RdfSyntaxError } from "./syntax-error.ts";

export interface ParseOptions {
  format: RdfFormat;
  /** Without one, a relative IRI is an error. */
  base?: string;
  /** Names the document in errors. */
  source: string;
  /** Skips a bad statement and goes on. RDF/XML and JSON-LD cannot go on, and still throw. */
  onError?(error: RdfSyntaxError): void;
}

export interface WriteOptions {
  format: RdfFormat;
  prefixes?: Record<string, string>;
}
