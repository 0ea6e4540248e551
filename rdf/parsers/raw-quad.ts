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
  /** A bit for each `IriPlace` whose IRI the foresight has recognised. */
  foreseen: number;
}

export const IriPlace = { subject: 0, predicate: 1, object: 2, datatype: 3 } as const;
export type IriPlace = (typeof IriPlace)[keyof typeof IriPlace];

/** Knows which of the IRIs that it was given before are likely to come next, which spares checking them again. */
export interface Foresight {
  /** The offset of the ">" after the text from `start`, if that is the IRI it expects in this place. Otherwise 0. */
  iriEnd(place: IriPlace, bytes: Buffer, view: DataView, start: number): number;
}

export interface LineOptions {
  /** N-Quads rather than N-Triples. */
  quads: boolean;
  foresight?: Foresight;
  onQuad(quad: RawQuad): void;
  /** `line` counts from 0 within the buffer. Parsing goes on at the next line. */
  onError(line: number, message: string): void;
}
