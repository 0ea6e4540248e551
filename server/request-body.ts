import { randomUUID } from "node:crypto";
import { createReadStream, rm } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import type { FastifyRequest } from "fastify";
import { messageOf } from "../rdf/index.ts";
import { temporaryRoot } from "../storage/index.ts";
import { HttpError } from "./http-errors.ts";

/** A client that sends nothing for this long in the middle of a body is cut off. */
const STALL_MS = 60_000;

export function mediaTypeOf(request: FastifyRequest): string {
  return (request.headers["content-type"] ?? "").split(";")[0].trim().toLowerCase();
}

export function checkCharset(request: FastifyRequest): void {
  const charset = /;\s*charset="?([^";\s]+)/i.exec(request.headers["content-type"] ?? "")?.[1];
  if (charset && !/^(utf-?8|us-ascii)$/i.test(charset)) throw new HttpError(415, `Send UTF-8, not ${charset}`);
}

/** The body as it arrives. The limit counts its bytes after decompression. */
export function bodyStream(request: FastifyRequest, limit: number, flag: string): AsyncIterable<Buffer> {
  const tooLarge = () =>
    new HttpError(413, `The request is larger than the ${limit} bytes that the server's ${flag} allows`);
  if (Number(request.headers["content-length"]) > limit) throw tooLarge();
  const body = request.body as Readable | undefined;
  async function* counted() {
    let size = 0;
    request.socket.setTimeout(STALL_MS);
    try {
      // Destroying the stream would close the connection before the client could hear why.
      for await (const bytes of body?.iterator({ destroyOnReturn: false }) ?? []) {
        size += bytes.length;
        if (size > limit) break;
        yield bytes;
      }
    } catch (error) {
      throw new HttpError(400, `Cannot read the request's body: ${messageOf(error)}`);
    } finally {
      request.socket.setTimeout(0);
      request.raw.unpipe().resume();
    }
    if (size > limit) throw tooLarge();
  }
  return counted();
}

/** Takes all of a body in first, so that a slow client holds up no other writer. It is kept until `signal` aborts. */
export async function received(body: AsyncIterable<Buffer>, signal: AbortSignal): Promise<AsyncIterable<Buffer>> {
  const path = join(temporaryRoot(), `upload-${randomUUID()}`);
  const remove = () => rm(path, { force: true }, () => {});
  try {
    await writeFile(path, body);
    signal.throwIfAborted();
  } catch (error) {
    remove();
    throw error;
  }
  signal.addEventListener("abort", remove);
  return { [Symbol.asyncIterator]: () => createReadStream(path)[Symbol.asyncIterator]() };
}

export function bodyBytes(request: FastifyRequest, limit: number): Promise<Buffer> {
  return buffer(bodyStream(request, limit, "--max-request-size"));
}

export async function bodyText(request: FastifyRequest, limit: number): Promise<string> {
  const bytes = await bodyBytes(request, limit);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new HttpError(400, "The request's body is not UTF-8");
  }
}
