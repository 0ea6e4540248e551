import { createWriteStream, existsSync, realpathSync, statSync } from "node:fs";
import { chmod, rename, rm } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { type QueryResult, RESULT_FORMATS, type ResultFormat, resultFormatOfName } from "../query/index.ts";
import { PeriplusError } from "../rdf/index.ts";

export interface OutputFlags {
  format?: string;
  output?: string;
}

type Pieces = AsyncIterable<Uint8Array | string> | Iterable<string>;

/** What --format says, or else the extension of the output file. Undefined if neither is given. */
export function chosenFormat(
  { format, output = "" }: OutputFlags,
  form?: QueryResult["form"],
): ResultFormat | undefined {
  const name = format ?? extname(output.replace(/\.gz$/i, ""));
  if (format === undefined && name === "") return undefined;
  const found = resultFormatOfName(name, form);
  if (found) return found;
  const problem = format === undefined ? `Cannot tell the format of ${output}` : `There is no format ${format}`;
  throw new PeriplusError("usage", `${problem}: --format takes ${Object.keys(RESULT_FORMATS).join(", ")}`);
}

export async function writeResult(
  result: QueryResult,
  format: ResultFormat,
  path: string | undefined,
  signal: AbortSignal,
) {
  const toTerminal = isStandardOutput(path) && process.stdout.isTTY;
  if (toTerminal && RESULT_FORMATS[format].binary) {
    throw new PeriplusError("usage", `${RESULT_FORMATS[format].name} is not text: write it to a file with -o`);
  }
  const columns = toTerminal ? process.stdout.columns : undefined;
  await writeOutput(result.serialize(format, { columns }), path, signal);
}

export async function writeOutput(pieces: Pieces, path: string | undefined, signal: AbortSignal): Promise<void> {
  try {
    if (path !== undefined && !isStandardOutput(path)) await writeFile(pieces, path, signal);
    else await pipeline(pieces, process.stdout, { signal, end: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
  }
}

function isStandardOutput(path: string | undefined): boolean {
  return path === undefined || path === "-" || path === "/dev/stdout";
}

/** The file appears only when it is complete, so a failure leaves neither half a result nor a damaged older one. */
async function writeFile(pieces: Pieces, path: string, signal: AbortSignal): Promise<void> {
  if (!existsSync(dirname(path))) throw new PeriplusError("input", `There is no folder ${dirname(path)} to write in`);
  const write = (to: string) =>
    /\.gz$/i.test(path)
      ? pipeline(pieces, createGzip(), createWriteStream(to), { signal })
      : pipeline(pieces, createWriteStream(to), { signal });
  const existing = statSync(path, { throwIfNoEntry: false });
  // A device or a named pipe must not be replaced.
  if (existing && !existing.isFile()) return write(path);
  const target = existing ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.part`;
  try {
    await write(draft);
    if (existing) await chmod(draft, existing.mode);
    await rename(draft, target);
  } finally {
    await rm(draft, { force: true });
  }
}
