import { existsSync, fstatSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { addAbortSignal } from "node:stream";
import { buffer } from "node:stream/consumers";
import type { Command } from "commander";

/** What is piped or redirected into the program; undefined for a terminal or an empty stream. */
async function pipedInput(signal?: AbortSignal): Promise<AsyncIterable<Uint8Array> | undefined> {
  if (fstatSync(0).isCharacterDevice()) return undefined;
  const pieces = standardInput(signal)[Symbol.asyncIterator]();
  const first = await pieces.next();
  if (first.done) return undefined;
  return (async function* () {
    yield first.value;
    yield* pieces;
  })();
}

function standardInput(signal?: AbortSignal): NodeJS.ReadStream {
  return signal ? addAbortSignal(signal, process.stdin) : process.stdin;
}

/** The named inputs, where "-" is standard input, which is also taken if there is no name. */
export async function inputsOf(names: string[], signal: AbortSignal, command: Command, wanted: string) {
  const piped = (data: AsyncIterable<Uint8Array>) => ({ data, name: "standard input" });
  if (names.indexOf("-") !== names.lastIndexOf("-")) command.error("error: standard input can be read only once");
  if (names.length > 0) return names.map((name) => (name === "-" ? piped(standardInput(signal)) : name));
  return [piped((await pipedInput(signal)) ?? command.error(`error: name ${wanted}`))];
}

/** The text of a query or an update: the argument, the file, or standard input. */
export async function sparqlText(command: Command, argument?: string, file?: string): Promise<string> {
  if (argument !== undefined && file !== undefined) command.error("error: give the SPARQL text or --file, not both");
  if (argument && !/[{<]/.test(argument) && existsSync(argument))
    command.error(`error: ${argument} is a file: use --file ${argument}`);
  if (argument !== undefined && argument !== "-") return argument;
  const { messageOf, PeriplusError } = await import("../rdf/index.ts");
  const fromFile = file !== undefined && file !== "-";
  const piped = fromFile ? undefined : (argument ?? file) ? standardInput() : await pipedInput();
  if (!fromFile && !piped)
    command.error("error: give the SPARQL text as an argument, with --file, or on standard input");
  try {
    const bytes = await (piped ? buffer(piped) : readFile(String(file)));
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch (error) {
    throw new PeriplusError("input", `Cannot read ${piped ? "standard input" : file}: ${messageOf(error)}`);
  }
}
