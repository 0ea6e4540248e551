// Memory that one task leaves for the next. V8 makes a full collection for every 64 MB of new buffers, and the system
// clears each new page, which together take a sixth of a load.

const MOST_SPARES = 2;
const IDLE_MS = 1000;
/** Less than this is not worth keeping. */
const LEAST_BYTES = 1 << 20;

let spares: ArrayBufferLike[] = [];
let expiry: NodeJS.Timeout | undefined;

/** At least so many bytes, with any contents. */
export function takeMemory(bytes: number): ArrayBufferLike {
  if (bytes < LEAST_BYTES) return new ArrayBuffer(bytes);
  const at = spares.findIndex(({ byteLength }) => byteLength >= bytes);
  if (at >= 0) return spares.splice(at, 1)[0];
  spares = [];
  // A little more, since the next task's need is about the same.
  return Buffer.allocUnsafeSlow(Math.ceil(bytes * 1.1)).buffer;
}

/** Nothing may use it any more. */
export function giveBack(memory: ArrayBufferLike): void {
  if (memory.byteLength < LEAST_BYTES) return;
  spares = [memory, ...spares].slice(0, MOST_SPARES);
  clearTimeout(expiry);
  expiry = setTimeout(() => spares.splice(0), IDLE_MS).unref();
}
