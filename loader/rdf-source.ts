import { rm, stat, writeFile } from "node:fs/promises";
import { messageOf, PeriplusError, type RdfFormat, rdfFormatOfPath, sniffRdfFormat, toUtf8 } from "../rdf/index.ts";
import { readParquet, sql, withTaskSession } from "../storage/index.ts";
import { contentsOf, headOf, isGzip, lineRanges, wholeLines } from "./input-bytes.ts";
import type { Piece, PiecePlan, QuadSource } from "./quad-source.ts";
import { readDocument, readLines, readTermColumns } from "./read-tasks.ts";

export type TripleFormat = RdfFormat | "parquet";

export interface RdfFile {
  path: string;
  label: string;
  format: TripleFormat;
  base?: string;
  graph?: string;
  sharesBlankNodes?: boolean;
}

const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** The format of a file of triples, by its name or else its content. */
export async function detectTripleFormat(path: string, label: string): Promise<TripleFormat | undefined> {
  if ((await headOf(path, 4)).toString("latin1") === "PAR1") return "parquet";
  const named = rdfFormatOfPath(label);
  if (named) return named;
  for await (const block of contentsOf(path, label)) return sniffRdfFormat(block.subarray(0, 1 << 16));
  return "nq";
}

export async function rdfSource(file: RdfFile): Promise<QuadSource> {
  const { size: bytes } = await stat(file.path);
  const { label, graph, sharesBlankNodes } = file;
  return { label, bytes, graph, sharesBlankNodes, pieces: (plan) => piecesOf(file, bytes, plan) };
}

async function* piecesOf(file: RdfFile, bytes: number, plan: PiecePlan): AsyncGenerator<Piece> {
  const { path, format, label, base } = file;
  if (format === "parquet") {
    yield* parquetPieces(file, bytes, plan);
  } else if (format === "nt" || format === "nq") {
    const head = await headOf(path, UTF8_MARK.length);
    const isUtf16 = head[0] >= 0xfe || head.includes(0);
    if (isGzip(head) || isUtf16) yield* decodedPieces(file, plan);
    else yield* rangePieces(file, head.equals(UTF8_MARK) ? UTF8_MARK.length : 0, plan);
  } else {
    const input = { path, format, label, base, skipErrors: plan.skipErrors };
    yield { bytes, read: (executor, target, options) => executor.run(readDocument, { ...input, target }, options) };
  }
}

async function* rangePieces({ path, format }: RdfFile, first: number, plan: PiecePlan): AsyncGenerator<Piece> {
  for await (const [start, end] of lineRanges(path, first, plan.pieceBytes)) {
    const input = { path, start, end, quads: format === "nq", skipErrors: plan.skipErrors };
    yield {
      bytes: end - start,
      read: (executor, target, options) => executor.run(readLines, { ...input, target }, options),
    };
  }
}

/** A packed or UTF-16 file cannot be entered in the middle, so it is decoded here and handed out in scratch files. */
async function* decodedPieces({ path: source, label, format }: RdfFile, plan: PiecePlan): AsyncGenerator<Piece> {
  let [consumed, handedOut] = [0, 0];
  const contents = contentsOf(source, label, (bytes) => {
    consumed = bytes;
  });
  const head = await firstBlock(contentsOf(source, label));
  const isUtf16 = head[0] >= 0xfe || head.subarray(0, 2).includes(0);
  let mark = !isUtf16 && head.subarray(0, UTF8_MARK.length).equals(UTF8_MARK) ? UTF8_MARK.length : 0;
  for await (const text of wholeLines(isUtf16 ? toUtf8(contents, { source: label }) : contents, plan.pieceBytes)) {
    const path = plan.scratchPath();
    await writeFile(path, text);
    const input = { path, start: mark, end: text.length, quads: format === "nq", skipErrors: plan.skipErrors };
    yield {
      bytes: consumed - handedOut,
      read: (executor, target, options) =>
        executor.run(readLines, { ...input, target }, options).finally(() => rm(path)),
    };
    [handedOut, mark] = [consumed, 0];
  }
}

async function firstBlock(blocks: AsyncIterable<Buffer>): Promise<Buffer> {
  for await (const block of blocks) return block;
  return Buffer.alloc(0);
}

/** About the length of a line of N-Triples. */
const BYTES_PER_ROW = 128;

async function* parquetPieces(file: RdfFile, bytes: number, plan: PiecePlan): AsyncGenerator<Piece> {
  const { columns, rows } = await describeTermColumns(file);
  const step = Math.ceil(plan.pieceBytes / BYTES_PER_ROW);
  for (let start = 0; start < rows; start += step) {
    const input = { path: file.path, columns, start, end: Math.min(rows, start + step), skipErrors: plan.skipErrors };
    yield {
      bytes: (bytes * (input.end - start)) / rows,
      read: (executor, target, options) => executor.run(readTermColumns, { ...input, target }, options),
    };
  }
}

const COLUMN_ROLES = [
  /^(s|subj|subject)$/i,
  /^(p|pred|predicate|prop|property)$/i,
  /^(o|obj|object)$/i,
  /^(g|graph|c|context)$/i,
];

async function describeTermColumns({ path, label }: RdfFile): Promise<{ columns: string[]; rows: number }> {
  const table = readParquet([path]);
  const [schema, [{ rows }]] = (await withTaskSession(async (session) => [
    await session.rows<{ column_name: string; column_type: string }>(sql`DESCRIBE FROM ${table}`),
    await session.rows<{ rows: number }>(sql`SELECT count(*) AS "rows" FROM ${table}`),
  ]).catch((error) => {
    throw new PeriplusError("input", `Cannot read ${label} as Parquet: ${messageOf(error).split("\n")[0]}`);
  })) as [{ column_name: string; column_type: string }[], { rows: number }[]];
  if (![3, 4].includes(schema.length) || schema.some((column) => column.column_type !== "VARCHAR")) {
    const found = schema.map((column) => `${column.column_name} ${column.column_type}`).join(", ");
    throw new PeriplusError(
      "input",
      `${label} should have three or four text columns of N-Triples terms, not: ${found}`,
    );
  }
  const names = schema.map((column) => column.column_name);
  const byRole = names.flatMap((_, role) => names.find((column) => COLUMN_ROLES[role].test(column)) ?? []);
  return { columns: byRole.length === names.length ? byRole : names, rows };
}
