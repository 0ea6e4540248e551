import { type Foresight, IriPlace, type RawQuad } from "../rdf/index.ts";
import { ByteInterner } from "../storage/index.ts";

const CLOSE = 0x3e;
const CONTEXTS = 1024;
const PLACES = 4;

/**
 * Numbers a chunk's nodes and datatypes from 1. Data repeats its pattern subject after subject, so what followed the
 * last two predicates before is likely to follow them again, and a right guess needs neither checking nor hashing.
 */
export class TermKeys implements Foresight {
  readonly nodes = new ByteInterner();
  /** Datatypes and language tags. */
  readonly types = new ByteInterner();
  /** Of the quad last read. The object is 0 for a literal, and the type 0 for a node or a simple literal. */
  subject = 0;
  predicate = 0;
  object = 0;
  type = 0;
  readonly #guesses = new Int32Array(CONTEXTS * PLACES);
  #context = 0;
  #nextSubject = 0;

  iriEnd(place: IriPlace, bytes: Buffer, view: DataView, start: number): number {
    if (place !== IriPlace.subject) {
      const known = place === IriPlace.datatype ? this.types : this.nodes;
      return endIfSpelled(known, this.#guesses[this.#context + place], bytes, view, start);
    }
    const end = endIfSpelled(this.nodes, this.subject, bytes, view, start);
    this.#nextSubject = end > 0 ? this.subject : this.object;
    return end > 0 ? end : endIfSpelled(this.nodes, this.object, bytes, view, start);
  }

  read(view: DataView, quad: RawQuad): void {
    const { nodes, types } = this;
    const { foreseen, subjectStart, subjectEnd, typeStart, typeEnd } = quad;
    const guesses = this.#guesses;
    const context = this.#context;
    if (foreseen & (1 << IriPlace.subject)) this.subject = this.#nextSubject;
    else if (this.subject === 0 || !nodes.matches(this.subject, view, subjectStart, subjectEnd)) {
      this.subject = nodes.intern(view, subjectStart, subjectEnd);
    }
    if (!(foreseen & (1 << IriPlace.predicate))) {
      guesses[context + IriPlace.predicate] = nodes.intern(view, quad.predicateStart, quad.predicateEnd);
    }
    if (!(foreseen & (1 << IriPlace.object))) {
      guesses[context + IriPlace.object] = quad.objectIsLiteral
        ? 0
        : nodes.intern(view, quad.objectStart, quad.objectEnd);
    }
    if (!(foreseen & (1 << IriPlace.datatype))) {
      guesses[context + IriPlace.datatype] = typeStart === typeEnd ? 0 : types.intern(view, typeStart, typeEnd);
    }
    const predicate = guesses[context + IriPlace.predicate];
    this.#context = ((Math.imul(this.predicate, 37) + predicate) & (CONTEXTS - 1)) * PLACES;
    this.predicate = predicate;
    this.object = guesses[context + IriPlace.object];
    this.type = guesses[context + IriPlace.datatype];
  }
}

function endIfSpelled(known: ByteInterner, key: number, bytes: Buffer, view: DataView, start: number): number {
  if (key === 0) return 0;
  const end = start + known.endOf(key) - known.startOf(key);
  return end < bytes.length && bytes[end] === CLOSE && known.surelyMatches(key, view, start, end) ? end : 0;
}
