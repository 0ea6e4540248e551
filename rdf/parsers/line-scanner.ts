import { hasScheme } from "../iri.ts";
import { isBlankLabel } from "../names.ts";
import {
  BYTE_CLASSES,
  DIGIT,
  ENDS_IRI,
  ENDS_LINE,
  ENDS_STRING,
  findClass,
  IN_LABEL,
  IN_SCHEME,
  LETTER,
} from "./byte-classes.ts";
import { decodeInPlace, escapedCodePoint, escapeEnd, isNumericEscape } from "./byte-escapes.ts";
import { type Foresight, IriPlace, type RawQuad } from "./raw-quad.ts";

const TAB = 0x09;
const SPACE = 0x20;
const QUOTE = 0x22;
const HASH = 0x23;
const HYPHEN = 0x2d;
const DOT = 0x2e;
const COLON = 0x3a;
const OPEN = 0x3c;
const CLOSE = 0x3e;
const AT_SIGN = 0x40;
const BACKSLASH = 0x5c;
const CARET = 0x5e;
const UNDERSCORE = 0x5f;

/** Thrown for a bad line. Not an Error, because a stack trace for each of a million bad lines is slow. */
export class LineFault {
  readonly at: number;
  readonly expected: string;

  constructor(at: number, expected: string) {
    this.at = at;
    this.expected = expected;
  }
}

/**
 * The grammar of one line: https://www.w3.org/TR/n-quads/#sec-grammar.
 * Each method takes the offset where its part starts and returns the offset after it.
 */
export class LineScanner {
  readonly quad: RawQuad = {
    subjectStart: 0,
    subjectEnd: 0,
    predicateStart: 0,
    predicateEnd: 0,
    objectStart: 0,
    objectEnd: 0,
    objectIsLiteral: false,
    typeStart: 0,
    typeEnd: 0,
    graphStart: 0,
    graphEnd: 0,
    foreseen: 0,
  };
  /** Whether the last line held a statement. */
  hasQuad = false;
  private hasEscapes = false;
  private readonly bytes: Buffer;
  private readonly view: DataView;
  private readonly allowsGraph: boolean;
  private readonly foresight: Foresight | undefined;

  constructor(bytes: Buffer, allowsGraph: boolean, foresight?: Foresight) {
    this.foresight = foresight;
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.allowsGraph = allowsGraph;
  }

  /** Reads a line up to its line end, or throws a LineFault. */
  line(start: number): number {
    let at = this.spaces(start);
    this.hasQuad = !this.isLineOver(at);
    if (this.hasQuad) {
      this.hasEscapes = false;
      at = this.spaces(this.statement(at));
      if (!this.isLineOver(at)) throw new LineFault(at, "the end of the line");
      // Decoding comes last, so that an error shows the line as it was written.
      if (this.hasEscapes) this.decode();
    }
    return at < this.bytes.length && this.bytes[at] === HASH ? this.lineEnd(at) : at;
  }

  lineEnd(at: number): number {
    return findClass(this.bytes, this.view, at, ENDS_LINE);
  }

  private isLineOver(at: number): boolean {
    return at >= this.bytes.length || this.bytes[at] === HASH || (BYTE_CLASSES[this.bytes[at]] & ENDS_LINE) !== 0;
  }

  private spaces(start: number): number {
    const { bytes } = this;
    let at = start;
    while (at < bytes.length && (bytes[at] === SPACE || bytes[at] === TAB)) at++;
    return at;
  }

  private statement(start: number): number {
    const { bytes, quad } = this;
    quad.foreseen = 0;
    let end = this.foreseen(IriPlace.subject, start) || this.node(start, "an IRI or a blank node as the subject");
    let brackets = bytes[start] === OPEN ? 1 : 0;
    quad.subjectStart = start + brackets;
    quad.subjectEnd = end - brackets;

    let at = this.spaces(end);
    end = this.foreseen(IriPlace.predicate, at) || this.iri(at, "an IRI as the predicate");
    quad.predicateStart = at + 1;
    quad.predicateEnd = end - 1;

    at = this.spaces(end);
    quad.objectIsLiteral = bytes[at] === QUOTE;
    end = quad.objectIsLiteral
      ? this.string(at)
      : this.foreseen(IriPlace.object, at) || this.node(at, "an IRI, a blank node or a literal as the object");
    brackets = bytes[at] === UNDERSCORE ? 0 : 1;
    quad.objectStart = at + brackets;
    quad.objectEnd = end - brackets;

    at = this.spaces(end);
    quad.typeStart = quad.typeEnd = quad.graphStart = quad.graphEnd = 0;
    if (quad.objectIsLiteral && bytes[at] === CARET) at = this.spaces(this.datatype(at));
    else if (quad.objectIsLiteral && bytes[at] === AT_SIGN) at = this.spaces(this.language(at));

    if (this.allowsGraph && bytes[at] !== DOT) {
      end = this.node(at, 'a graph name or "."');
      brackets = bytes[at] === OPEN ? 1 : 0;
      quad.graphStart = at + brackets;
      quad.graphEnd = end - brackets;
      at = this.spaces(end);
    }
    if (bytes[at] !== DOT) throw new LineFault(at, '"." to end the statement');
    return at + 1;
  }

  /** 0 unless an expected IRI stands here. Blank nodes and language tags, which it knows too, start with no letter. */
  private foreseen(place: IriPlace, start: number): number {
    const { bytes, foresight } = this;
    if (foresight === undefined || bytes[start] !== OPEN || !(BYTE_CLASSES[bytes[start + 1]] & LETTER)) return 0;
    const end = foresight.iriEnd(place, bytes, this.view, start + 1);
    if (end === 0) return 0;
    this.quad.foreseen |= 1 << place;
    return end + 1;
  }

  private node(start: number, expected: string): number {
    return this.bytes[start] === UNDERSCORE ? this.blankNode(start) : this.iri(start, expected);
  }

  private iri(start: number, expected: string): number {
    const { bytes } = this;
    if (bytes[start] !== OPEN) throw new LineFault(start, expected);
    let at = start + 1;
    while (BYTE_CLASSES[bytes[at]] & IN_SCHEME) at++;
    if (bytes[at] === COLON && BYTE_CLASSES[bytes[start + 1]] & LETTER) {
      at = findClass(bytes, this.view, at, ENDS_IRI);
      if (bytes[at] === CLOSE) return at + 1;
    }
    return this.escapedOrBadIri(start);
  }

  private escapedOrBadIri(start: number): number {
    const { bytes, view } = this;
    if (bytes[start + 1] === OPEN) throw new LineFault(start, "an RDF 1.1 term (triple terms are not supported)");
    let at = findClass(bytes, view, start + 1, ENDS_IRI);
    while (bytes[at] === BACKSLASH) {
      const codePoint = isNumericEscape(bytes, at) ? escapedCodePoint(bytes, at) : -1;
      if (codePoint < 0 || (codePoint < 128 && BYTE_CLASSES[codePoint] & ENDS_IRI)) {
        throw new LineFault(at, "a \\u or \\U escape of a character that an IRI may hold");
      }
      at = findClass(bytes, view, escapeEnd(bytes, at, codePoint), ENDS_IRI);
    }
    if (bytes[at] !== CLOSE) throw new LineFault(at, '">" or a character that an IRI may hold');
    if (!this.startsWithScheme(start + 1, at)) throw new LineFault(start, "an absolute IRI");
    this.hasEscapes = true;
    return at + 1;
  }

  private startsWithScheme(start: number, end: number): boolean {
    const { bytes } = this;
    let at = start;
    while (BYTE_CLASSES[bytes[at]] & IN_SCHEME) at++;
    if (bytes[at] !== BACKSLASH) return bytes[at] === COLON && (BYTE_CLASSES[bytes[start]] & LETTER) !== 0;
    const copy = Buffer.from(bytes.subarray(start, end));
    return hasScheme(copy.toString("latin1", 0, decodeInPlace(copy, 0, copy.length)));
  }

  private blankNode(start: number): number {
    const { bytes } = this;
    if (bytes[start + 1] !== COLON) throw new LineFault(start, '"_:" to start a blank node');
    const first = start + 2;
    let end = first;
    let allBits = 0;
    while (BYTE_CLASSES[bytes[end]] & IN_LABEL) allBits |= bytes[end++];
    while (bytes[end - 1] === DOT) end--;
    const valid =
      allBits < 128
        ? end > first && bytes[first] !== DOT && bytes[first] !== HYPHEN
        : isBlankLabel(bytes.toString("utf8", first, end));
    if (!valid) throw new LineFault(start, "a valid blank node label");
    return end;
  }

  private string(start: number): number {
    const { bytes, view } = this;
    let at = findClass(bytes, view, start + 1, ENDS_STRING);
    while (bytes[at] === BACKSLASH) {
      const codePoint = escapedCodePoint(bytes, at);
      if (codePoint < 0) throw new LineFault(at, "a valid escape of a Unicode character");
      this.hasEscapes = true;
      at = findClass(bytes, view, escapeEnd(bytes, at, codePoint), ENDS_STRING);
    }
    if (bytes[at] !== QUOTE) throw new LineFault(start, "a literal that is closed on its line");
    return at + 1;
  }

  private datatype(start: number): number {
    if (this.bytes[start + 1] !== CARET) throw new LineFault(start, '"^^" before the datatype');
    const at = this.spaces(start + 2);
    const end = this.foreseen(IriPlace.datatype, at) || this.iri(at, "an IRI as the datatype");
    this.quad.typeStart = at + 1;
    this.quad.typeEnd = end - 1;
    return end;
  }

  private language(start: number): number {
    const { bytes } = this;
    let at = start;
    let allowed = LETTER;
    do {
      const subtag = ++at;
      // Digits have the lower-case bit already.
      while (BYTE_CLASSES[bytes[at]] & allowed) bytes[at++] |= 0x20;
      if (at === subtag) {
        const hint = bytes[at] === HYPHEN ? " (RDF 1.2 text directions are not supported)" : "";
        throw new LineFault(start, `a valid language tag${hint}`);
      }
      allowed = LETTER | DIGIT;
    } while (bytes[at] === HYPHEN);
    this.quad.typeStart = start;
    this.quad.typeEnd = at;
    return at;
  }

  private decode(): void {
    const { bytes, quad } = this;
    quad.subjectEnd = decodeInPlace(bytes, quad.subjectStart, quad.subjectEnd);
    quad.predicateEnd = decodeInPlace(bytes, quad.predicateStart, quad.predicateEnd);
    quad.objectEnd = decodeInPlace(bytes, quad.objectStart, quad.objectEnd);
    quad.typeEnd = decodeInPlace(bytes, quad.typeStart, quad.typeEnd);
    quad.graphEnd = decodeInPlace(bytes, quad.graphStart, quad.graphEnd);
  }
}
