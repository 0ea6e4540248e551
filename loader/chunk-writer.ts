import type { Quad, Term } from "@rdfjs/types";
import { initGeometry, viewOf } from "../geometry/index.ts";
import { parseLines, type RawQuad } from "../rdf/index.ts";
import { BLANK_PREFIX, ByteBuffer } from "../storage/index.ts";
import { Chunk, type ChunkFiles, type ChunkTarget } from "./chunk.ts";
import { GeometryEncoder, type GeometryReport } from "./geometry-encoder.ts";
import { MOST_TERM_BYTES, tooLong } from "./input-limits.ts";

/** What a task that reads input hands back. */
export interface ReadReport {
  chunks: ChunkFiles[];
  geometries: GeometryReport;
  /** How many lines it passed, so that the next piece of the same input can number its own. */
  lines: number;
  /** Each `line` counts from 1 within the piece. */
  errors: { line: number; reason: string }[];
}

const STOP = Symbol("stop at the first error");

/** The loader's way in: takes quads and leaves them on disk as chunks. */
export class ChunkWriter {
  readonly #target: ChunkTarget;
  readonly #geometries: GeometryEncoder;
  readonly #report: ReadReport;
  readonly #encoded = new ByteBuffer();
  #chunk: Chunk;

  private constructor(target: ChunkTarget, textBytes: number) {
    this.#target = target;
    this.#geometries = new GeometryEncoder(target.curve);
    this.#report = { chunks: [], geometries: this.#geometries.report, lines: 0, errors: [] };
    this.#chunk = new Chunk(target, this.#geometries, Math.min(textBytes, 2 * target.chunkBytes));
  }

  /** `textBytes` is the size of the input as N-Triples, if that is known. */
  static async open(target: ChunkTarget, textBytes = 0): Promise<ChunkWriter> {
    await initGeometry();
    return new ChunkWriter(target, textBytes);
  }

  /** Adds whole lines of N-Triples or N-Quads, overwriting `bytes` on the way. False when an error stopped it. */
  addLines(bytes: Buffer, { quads, skipErrors }: { quads: boolean; skipErrors: boolean }): boolean {
    const view = viewOf(bytes);
    const chunk = this.#chunk;
    try {
      this.#report.lines += parseLines(bytes, {
        quads,
        foresight: chunk.keys,
        onQuad: (quad) => chunk.add(bytes, view, quad),
        onError: (line, reason) => {
          this.addError(this.#report.lines + line + 1, reason);
          if (!skipErrors) throw STOP;
        },
      });
    } catch (error) {
      if (error === STOP) return false;
      throw error;
    }
    this.#flushIfFull();
    return true;
  }

  /** Adds a quad that is known to be valid RDF. */
  addQuad({ subject, predicate, object, graph }: Quad): void {
    const encoded = this.#encoded;
    encoded.length = 0;
    const [subjectEnd, predicateEnd, objectEnd, typeEnd, graphEnd] = [
      textOf(subject),
      predicate.value,
      textOf(object),
      object.termType === "Literal" ? (object.language ? `@${object.language}` : object.datatype.value) : "",
      textOf(graph),
    ].map((text) => {
      encoded.appendText(text);
      return encoded.length;
    });
    if (objectEnd - predicateEnd > MOST_TERM_BYTES) throw tooLong(`A literal of <${predicate.value}>`);
    const quad: RawQuad = {
      subjectStart: 0,
      subjectEnd,
      predicateStart: subjectEnd,
      predicateEnd,
      objectStart: predicateEnd,
      objectEnd,
      objectIsLiteral: object.termType === "Literal",
      typeStart: objectEnd,
      typeEnd,
      graphStart: typeEnd,
      graphEnd,
      foreseen: 0,
    };
    this.#chunk.add(encoded.bytes, encoded.view, quad);
    this.#flushIfFull();
  }

  addError(line: number, reason: string): void {
    this.#report.errors.push({ line, reason });
  }

  finish(): ReadReport {
    if (this.#chunk.rowCount > 0) this.#flush();
    return this.#report;
  }

  #flushIfFull(): void {
    if (this.#chunk.byteLength >= this.#target.chunkBytes) this.#flush();
  }

  #flush(): void {
    const { chunks } = this.#report;
    chunks.push(this.#chunk.write(`${this.#target.stem}-${chunks.length}`));
    this.#chunk = new Chunk(this.#target, this.#geometries);
  }
}

function textOf(term: Term): string {
  return term.termType === "BlankNode" ? BLANK_PREFIX + term.value : term.value;
}
