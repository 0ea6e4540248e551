import type { Quad } from "@rdfjs/types";
import { factory } from "../factory.ts";
import type { ParseOptions } from "../options.ts";
import { RdfSyntaxError } from "../syntax-error.ts";
import { toUtf8 } from "./encoding.ts";
import { parseLines } from "./parse-lines.ts";
import type { RawQuad } from "./raw-quad.ts";

const LF = 0x0a;
const CR = 0x0d;

export async function* readLines(input: AsyncIterable<Uint8Array>, options: ParseOptions): AsyncIterable<Quad[]> {
  const { source } = options;
  let firstLine = 1;
  for await (const bytes of wholeLines(toUtf8(input, { source, keepInvalid: true }))) {
    const quads: Quad[] = [];
    firstLine += parseLines(bytes, {
      quads: options.format === "nq",
      onQuad: (raw) => quads.push(toQuad(bytes, raw)),
      onError(line, message) {
        const error = new RdfSyntaxError(source, firstLine + line, message);
        if (!options.onError) throw error;
        options.onError(error);
      },
    });
    yield quads;
  }
}

/** The buffers are copies, so parsing may change them. */
async function* wholeLines(input: AsyncIterable<Uint8Array>): AsyncIterable<Buffer> {
  let held: Uint8Array[] = [];
  for await (const piece of input) {
    // A CR at the very end may be half of a CRLF.
    const end = piece.lastIndexOf(LF) + 1 || piece.subarray(0, -1).lastIndexOf(CR) + 1;
    if (end > 0) {
      yield Buffer.concat([...held, piece.subarray(0, end)]);
      held = [];
    }
    held.push(Buffer.from(piece.subarray(end)));
  }
  yield Buffer.concat(held);
}

function toQuad(bytes: Buffer, raw: RawQuad): Quad {
  const text = (start: number, end: number) => bytes.toString("utf8", start, end);
  const object = text(raw.objectStart, raw.objectEnd);
  return factory.quad(
    toNode(text(raw.subjectStart, raw.subjectEnd)),
    factory.namedNode(text(raw.predicateStart, raw.predicateEnd)),
    raw.objectIsLiteral ? toLiteral(object, text(raw.typeStart, raw.typeEnd)) : toNode(object),
    raw.graphEnd > raw.graphStart ? toNode(text(raw.graphStart, raw.graphEnd)) : undefined,
  );
}

function toNode(text: string) {
  return text.startsWith("_:") ? factory.blankNode(text.slice(2)) : factory.namedNode(text);
}

function toLiteral(lexical: string, type: string) {
  if (type === "") return factory.literal(lexical);
  return factory.literal(lexical, type.startsWith("@") ? type.slice(1) : factory.namedNode(type));
}
