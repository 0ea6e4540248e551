import { isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { RdfSyntaxError } from "../syntax-error.ts";

export interface Utf8Options {
  /** Names the document in errors. */
  source?: string;
  /** Passes invalid UTF-8 on unchanged, for a reader that finds it itself and can skip it, as `parseLines` does. */
  keepInvalid?: boolean;
}

type Decode = (bytes?: Buffer) => string;

const HEAD_BYTES = 256;
const PIECE_BYTES = 1 << 16;
const XML_ENCODING = /^(<\?xml\s[^>]*?encoding\s*=\s*["'])([^"']*)/;

/**
 * Turns a document into UTF-8 without a byte-order mark, in pieces of at most about 64 kB of input that end between
 * characters. The encoding is that of the byte-order mark or the XML declaration, or else UTF-8.
 */
export async function* toUtf8(input: AsyncIterable<Uint8Array>, options: Utf8Options = {}): AsyncIterable<Uint8Array> {
  const { source = "input", keepInvalid = false } = options;
  let line = 1;
  const refuse = (reason: string, linesOn = 0) => new RdfSyntaxError(source, line + linesOn, reason);
  for await (const piece of wholeCharacters(transcode(pieces(input), refuse))) {
    if (!keepInvalid && !isUtf8(piece)) throw refuse("the text is not valid UTF-8", linesBeforeInvalid(piece));
    for (let at = piece.indexOf(10); at >= 0; at = piece.indexOf(10, at + 1)) line++;
    yield piece;
  }
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The byte order of UTF-16 text, known from its mark or from a leading "<". */
export function utf16Encoding(head: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const first = (head[0] << 8) | head[1];
  if (head.length < 2) return undefined;
  if (first === 0xfffe || first === 0x3c00) return "utf-16le";
  return first === 0xfeff || first === 0x003c ? "utf-16be" : undefined;
}

/** Cuts large chunks, which bounds a parser's batches. The first piece is long enough to show the encoding. */
async function* pieces(input: AsyncIterable<Uint8Array>): AsyncIterable<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of input) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const piece = asBuffer(chunk.subarray(at, at + PIECE_BYTES));
      if (!head) {
        yield piece;
        continue;
      }
      head = Buffer.concat([head, piece]);
      if (head.length < HEAD_BYTES) continue;
      yield head;
      head = undefined;
    }
  }
  if (head?.length) yield head;
}

async function* transcode(input: AsyncIterable<Buffer>, refuse: (reason: string) => Error): AsyncIterable<Buffer> {
  let decode: Decode | undefined;
  let isHead = true;
  for await (const piece of input) {
    if (isHead) {
      isHead = false;
      decode = decoderFor(piece, refuse);
      // The declaration is corrected, so that the result can be read again.
      if (decode) yield Buffer.from(decode(piece).replace(XML_ENCODING, "$1UTF-8"));
      else yield piece.toString("hex", 0, 3) === "efbbbf" ? piece.subarray(3) : piece;
    } else {
      yield decode ? Buffer.from(decode(piece)) : piece;
    }
  }
  if (decode) yield Buffer.from(decode());
}

/** Undefined for UTF-8. */
function decoderFor(head: Buffer, refuse: (reason: string) => Error): Decode | undefined {
  const declared = XML_ENCODING.exec(head.toString("latin1", 0, HEAD_BYTES))?.[2];
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
  const encoding = utf16Encoding(head) ?? (/^(utf-?(8|16)|(us-)?ascii)/i.test(declared ?? "") ? undefined : declared);
  if (encoding === undefined) return undefined;
  // TextDecoder takes this name for Windows-1252.
  if (/^(iso[-_]?8859-1|latin-?1)$/i.test(encoding)) return (bytes) => bytes?.toString("latin1") ?? "";
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw refuse(`the encoding "${encoding}" is not supported`);
  }
  return (bytes) => {
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      throw refuse(`the text from this line on is not valid ${encoding.toUpperCase()}`);
    }
  };
}

async function* wholeCharacters(input: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let rest = Buffer.alloc(0);
  for await (const piece of input) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, piece]) : piece;
    const end = endOfWholeCharacters(bytes);
    rest = Buffer.from(bytes.subarray(end));
    if (end > 0) yield bytes.subarray(0, end);
  }
  if (rest.length > 0) yield rest;
}

function endOfWholeCharacters(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3) && bytes[at] >= 0x80; at--) {
    const leadingOnes = Math.clz32(~bytes[at] << 24);
    if (leadingOnes > 1) return at + leadingOnes > bytes.length ? at : bytes.length;
  }
  return bytes.length;
}

function linesBeforeInvalid(bytes: Buffer): number {
  return bytes
    .toString("latin1")
    .split("\n")
    .findIndex((line) => !isUtf8(Buffer.from(line, "latin1")));
}
