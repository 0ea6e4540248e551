/** A statement as offsets into the buffer given to `parseLines`. One object is reused for every statement. */
export interface RawQuad {
  /** An IRI without its brackets, or a blank node with its "_:". */
  subjectStart: number;
  subjectEnd: number;
  predicateStart: number;
  predicateEnd: number;
  /** A node as for the subject, or the lexical form. */
  objectStart: number;
  objectEnd: number;
  objectIsLiteral: boolean;
  /** The datatype IRI, or the lower-cased language tag with its "@". Empty for a simple literal or a node. */
  typeStart: number;
  typeEnd: number;
  /** Empty for the default graph. */
  graphStart: number;
  graphEnd: number;
}

export interface LineOptions {
  /** N-Quads rather than N-Triples. */
  quads: boolean;
  onQuad(quad: RawQuad): void;
  /** `line` counts from 0 within the buffer. Parsing goes on at the next line. */
  onError(line: number, message: string): void;
}
