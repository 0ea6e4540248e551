import { parseRdf, type RdfFormat, RdfSyntaxError } from "../rdf/index.ts";
import { bytesOf, list, name, readParquet, sql, withTaskSession } from "../storage/index.ts";
import { defineTask } from "../workers/index.ts";
import type { ChunkTarget } from "./chunk.ts";
import { ChunkWriter, type ReadReport } from "./chunk-writer.ts";
import { contentsOf, linesBetween } from "./input-bytes.ts";

interface Reading {
  path: string;
  target: ChunkTarget;
  skipErrors: boolean;
}

/** Reads a range of bytes of an N-Triples or N-Quads file. */
export const readLines = defineTask<Reading & { start: number; end: number; quads: boolean }, ReadReport>(
  "loader.read-lines",
  async ({ path, start, end, quads, target, skipErrors }) => {
    const writer = await ChunkWriter.open(target, end - start);
    for (const lines of linesBetween(path, start, end)) if (!writer.addLines(lines, { quads, skipErrors })) break;
    return writer.finish();
  },
);

/** Reads a whole file in a syntax that cannot be split. */
export const readDocument = defineTask<Reading & { format: RdfFormat; label: string; base?: string }, ReadReport>(
  "loader.read-document",
  async ({ path, format, label, base, target, skipErrors }, context) => {
    const writer = await ChunkWriter.open(target);
    const onError = skipErrors ? (error: RdfSyntaxError) => writer.addError(error.line, error.reason) : undefined;
    const contents = contentsOf(path, label, context.progress);
    try {
      for await (const quads of parseRdf(contents, { format, base, source: label, onError })) {
        for (const quad of quads) writer.addQuad(quad);
      }
    } catch (error) {
      if (skipErrors || !(error instanceof RdfSyntaxError)) throw error;
      writer.addError(error.line, error.reason);
    }
    return writer.finish();
  },
);

/** Reads a range of rows of a Parquet file whose columns hold N-Triples terms. A row counts as a line. */
export const readTermColumns = defineTask<Reading & { columns: string[]; start: number; end: number }, ReadReport>(
  "loader.read-term-columns",
  async ({ path, columns, start, end, target, skipErrors }) => {
    const writer = await ChunkWriter.open(target);
    const [subject, predicate, object, graph = sql`NULL`] = columns.map(name);
    const required = [subject, predicate, object].map((column) => sql`coalesce(${column}, '(null)')`);
    const terms = sql`concat_ws(' ', ${list([...required, graph])})`;
    const statements = sql`
      SELECT replace(replace(${terms}, chr(10), '\\n'), chr(13), '\\r') || ${" .\n"}
      FROM ${readParquet([path])} WHERE file_row_number >= ${start} AND file_row_number < ${end}`;
    await withTaskSession(async (session) => {
      for await (const chunk of session.chunks(statements)) {
        if (!writer.addLines(bytesOf(chunk, 0).bytes, { quads: columns.length === 4, skipErrors })) break;
      }
    });
    return writer.finish();
  },
);
