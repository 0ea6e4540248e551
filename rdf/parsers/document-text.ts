import { isUtf8 } from "node:buffer";
import { asBuffer, toUtf8, type Utf8Options } from "./encoding.ts";

/** Stands for bytes that are not UTF-8. No valid text holds a lone surrogate. */
const INVALID_BYTES = "\udc00";

/** The text of a document in pieces. With `keepInvalid`, bad bytes make their part of it fail `isUnicode`. */
export async function* documentText(input: AsyncIterable<Uint8Array>, options: Utf8Options): AsyncIterable<string> {
  for await (const piece of toUtf8(input, options)) {
    const bytes = asBuffer(piece);
    yield options.keepInvalid && !isUtf8(bytes) ? markInvalid(bytes) : bytes.toString();
  }
}

function markInvalid(bytes: Buffer): string {
  return bytes.toString("latin1").replace(/[\x80-\xff]+/g, (run) => {
    const encoded = Buffer.from(run, "latin1");
    return isUtf8(encoded) ? encoded.toString() : INVALID_BYTES;
  });
}

export function countLineEnds(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}
