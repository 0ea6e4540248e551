import { Readable } from "node:stream";
import type { Exchange } from "./exchange.ts";
import { contentTypeOf, type Offer } from "./negotiation.ts";

/** Up to this size a result is complete before the status is chosen, and has a Content-Length. */
const HELD_BYTES = 64 * 1024;

/** Sends a result with back-pressure. An early failure is thrown; a later one breaks the connection. */
export async function sendResult(exchange: Exchange, offer: Offer, result: AsyncIterable<Uint8Array | string>) {
  const { request, reply, signal } = exchange;
  const pieces = result[Symbol.asyncIterator]();
  const stop = () => pieces.return?.().catch((error) => request.log.error({ err: error }, "a query did not stop"));
  const held: Uint8Array[] = [];
  let done = false;
  for (let size = 0; size < HELD_BYTES && !done; ) {
    const next = await pieces.next();
    if (next.done) done = true;
    else size += held[held.push(Buffer.from(next.value)) - 1].length;
  }
  if (!done && (signal.aborted || request.method === "HEAD")) await stop();
  if (!done) signal.throwIfAborted();
  reply.type(contentTypeOf(offer));
  if (done) return void reply.send(Buffer.concat(held));
  if (request.method === "HEAD") return void reply.send(Readable.from([]));

  const breakOff = (error: unknown) => {
    if (reply.raw.writableEnded || request.socket.destroyed) return;
    request.log.warn({ err: error }, "response broken off");
    // To an HTTP/1.0 client or proxy, an orderly close would mark the end of a complete answer.
    request.socket.resetAndDestroy();
  };
  // A client that has stopped reading would never pull the timeout out of the result.
  signal.addEventListener("abort", () => {
    breakOff(signal.reason);
    stop();
  });
  async function* all() {
    yield* held;
    try {
      yield* { [Symbol.asyncIterator]: () => pieces };
    } catch (error) {
      breakOff(error);
    }
  }
  reply.send(Readable.from(all(), { objectMode: false }));
}
