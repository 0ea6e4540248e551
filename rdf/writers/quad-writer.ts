import type { Quad } from "@rdfjs/types";

/** Gives the text of one document, piece by piece. Its quads have been checked to be valid RDF. */
export interface QuadWriter {
  start(): string;
  quad(quad: Quad): string;
  end(): string;
}
