import { extname } from "node:path";
import { pipeline } from "node:stream/promises";
import { type QueryResult, RESULT_FORMATS, type ResultFormat, resultFormatOfName } from "../query/index.ts";
import { PeriplusError } from "../rdf/index.ts";
import { writeWholeFile } from "../storage/index.ts";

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
    if (path !== undefined && !isStandardOutput(path)) await writeWholeFile(pieces, path, signal);
    else await pipeline(pieces, process.stdout, { signal, end: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
  }
}

function isStandardOutput(path: string | undefined): boolean {
  return path === undefined || path === "-" || path === "/dev/stdout";
}
