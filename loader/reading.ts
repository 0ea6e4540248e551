import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { RdfSyntaxError } from "../rdf/index.ts";
import type { Transaction } from "../storage/index.ts";
import type { ChunkFiles } from "./chunk.ts";
import type { ReadReport } from "./chunk-writer.ts";
import { emptyGeometryReport, type GeometryReport, MAX_EXAMPLES } from "./geometry-encoder.ts";
import { type LoadSettings, pieceBytes, type SkippedStatement } from "./load-settings.ts";
import type { Piece, QuadSource } from "./quad-source.ts";

export interface Reading {
  chunks: ChunkFiles[];
  statements: number;
  geometries: GeometryReport;
  skippedCount: number;
  /** The first of them. */
  skipped: SkippedStatement[];
}

const MAX_SKIPPED_KEPT = 1000;

interface Running {
  source: QuadSource;
  report: Promise<ReadReport>;
}

/** Reads all sources into chunks. Pieces run side by side but are settled in order, so that lines get their numbers. */
export async function readSources(
  sources: readonly QuadSource[],
  scratch: string,
  settings: LoadSettings,
  { signal: outerSignal, snapshot }: Transaction,
): Promise<Reading> {
  const { curve, timeProperty } = snapshot.arrangement;
  const stop = new AbortController();
  const signal = outerSignal ? AbortSignal.any([outerSignal, stop.signal]) : stop.signal;
  const totalBytes = sources.reduce((sum, source) => sum + source.bytes, 0);
  const tally = new Tally(settings, totalBytes);
  let names = 0;
  const scratchPath = () => join(scratch, `piece-${names++}`);
  const plan = { pieceBytes: pieceBytes(settings, totalBytes), skipErrors: settings.skipErrors ?? false, scratchPath };
  const running: Running[] = [];
  try {
    for (const source of sources) {
      const blankScope = source.sharesBlankNodes ? "" : `b${randomBytes(6).toString("hex")}_`;
      const target = {
        blankScope,
        curve,
        timeProperty,
        graph: source.graph,
        assumeLonLat: settings.assumeLonLat,
        chunkBytes: plan.pieceBytes,
      };
      for await (const piece of source.pieces(plan)) {
        const onProgress = tally.progressOf(piece);
        const reading = piece.read(settings.executor, { ...target, stem: scratchPath() }, { signal, onProgress });
        const report = reading.then((read) => {
          onProgress(piece.bytes);
          return read;
        });
        // A failure is thrown when its turn comes.
        report.catch(() => {});
        running.push({ source, report });
        if (running.length > settings.executor.concurrency * 3) await tally.settle(running.splice(0, 1)[0]);
      }
    }
    while (running.length > 0) await tally.settle(running.splice(0, 1)[0]);
    return tally.reading;
  } finally {
    stop.abort();
    await Promise.allSettled(running.map(({ report }) => report));
  }
}

class Tally {
  readonly reading: Reading = {
    chunks: [],
    statements: 0,
    geometries: emptyGeometryReport(),
    skippedCount: 0,
    skipped: [],
  };
  readonly #settings: LoadSettings;
  readonly #totalBytes: number;
  readonly #linesOf = new Map<QuadSource, number>();
  #bytesRead = 0;
  #listenerError: { error: unknown } | undefined;

  constructor(settings: LoadSettings, totalBytes: number) {
    this.#settings = settings;
    this.#totalBytes = Math.max(totalBytes, 1);
  }

  progressOf(piece: Piece): (bytes: number) => void {
    let counted = 0;
    return (bytes) => {
      this.#bytesRead += Math.min(bytes, piece.bytes) - counted;
      counted = Math.min(bytes, piece.bytes);
      const fraction = Math.min(1, this.#bytesRead / this.#totalBytes);
      try {
        this.#settings.onProgress?.({ phase: "reading", fraction, statements: this.reading.statements });
      } catch (error) {
        // It is called from a worker's message, where nobody would catch this.
        this.#listenerError ??= { error };
      }
    };
  }

  async settle({ source, report }: Running): Promise<void> {
    const { chunks, geometries, errors, lines } = await report;
    if (this.#listenerError) throw this.#listenerError.error;
    const linesBefore = this.#linesOf.get(source) ?? 0;
    this.#linesOf.set(source, linesBefore + lines);
    for (const { line, reason } of errors) this.#skip({ source: source.label, line: linesBefore + line, reason });
    for (const chunk of chunks) {
      this.reading.chunks.push(chunk);
      this.reading.statements += chunk.rows.rows;
    }
    const total = this.reading.geometries;
    total.unusable += geometries.unusable;
    total.impossibleLatitudes += geometries.impossibleLatitudes;
    total.invalid += geometries.invalid;
    total.invalidSubjects = [...total.invalidSubjects, ...geometries.invalidSubjects].slice(0, MAX_EXAMPLES);
    total.examples = [...total.examples, ...geometries.examples].slice(0, MAX_EXAMPLES);
  }

  #skip(statement: SkippedStatement): void {
    if (!this.#settings.skipErrors) throw new RdfSyntaxError(statement.source, statement.line, statement.reason);
    if (this.reading.skippedCount++ < MAX_SKIPPED_KEPT) this.reading.skipped.push(statement);
    this.#settings.onSkipped?.(statement);
  }
}
