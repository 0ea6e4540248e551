/** Below this length a loop beats the set-up of a native copy. */
const SHORT_COPY = 320;

/** Bytes that grow at the end. */
export class ByteBuffer {
  bytes: Buffer;
  view: DataView;
  length = 0;
  /** Callers copy many short pieces from one source, so its view is kept. */
  #source: Uint8Array | undefined;
  #sourceView: DataView = new DataView(new ArrayBuffer(0));

  /** Takes a capacity, or memory to start in. */
  constructor(room: number | Uint8Array = 1024) {
    const memory = typeof room === "number" ? Buffer.allocUnsafeSlow(room) : room;
    this.bytes = Buffer.from(memory.buffer, memory.byteOffset, memory.length);
    this.view = new DataView(memory.buffer, memory.byteOffset, memory.length);
  }

  /** Makes room for `count` more bytes and tells where they start. It may replace `bytes` and `view`. */
  claim(count: number): number {
    const start = this.length;
    this.length = start + count;
    if (start + count > this.bytes.length) this.#grow(start);
    return start;
  }

  #grow(filled: number): void {
    const larger = Buffer.allocUnsafeSlow(Math.max(this.length, this.bytes.length * 2));
    this.bytes.copy(larger, 0, 0, filled);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }

  append(source: Uint8Array, start = 0, end = source.length): void {
    if (source !== this.#source) {
      this.#source = source;
      this.#sourceView = new DataView(source.buffer, source.byteOffset, source.length);
    }
    this.appendViewed(this.#sourceView, start, end);
  }

  /** For callers that change between sources, since making a view takes longer than a short copy. */
  appendViewed(source: DataView, start: number, end: number): void {
    const at = this.claim(end - start);
    copyBytes(source, start, end, this.view, at);
  }

  appendText(text: string): void {
    const at = this.claim(Buffer.byteLength(text));
    this.bytes.write(text, at);
  }

  /** After its length, as Parquet's plain encoding has it. */
  appendValue(source: Uint8Array, start = 0, end = source.length): void {
    this.appendUint32(end - start);
    this.append(source, start, end);
  }

  appendString(text: string): void {
    this.appendUint32(Buffer.byteLength(text));
    this.appendText(text);
  }

  appendByte(value: number): void {
    const at = this.claim(1);
    this.bytes[at] = value;
  }

  appendUint32(value: number): void {
    const at = this.claim(4);
    this.view.setUint32(at, value, true);
  }

  appendFloat(value: number): void {
    const at = this.claim(4);
    this.view.setFloat32(at, value, true);
  }

  appendDouble(value: number): void {
    const at = this.claim(8);
    this.view.setFloat64(at, value, true);
  }

  /** A whole number from 0 to 2^53 as a 64-bit integer. */
  appendUint64(value: number): void {
    const at = this.claim(8);
    const { view } = this;
    view.setUint32(at, value >>> 0, true);
    view.setUint32(at + 4, value > 0xffffffff ? value / 2 ** 32 : 0, true);
  }

  contents(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}

/** A short copy goes by the word, of which the last may overlap the one before. */
export function copyBytes(source: DataView, start: number, end: number, target: DataView, to: number): void {
  if (end - start >= SHORT_COPY) {
    const piece = new Uint8Array(source.buffer, source.byteOffset + start, end - start);
    new Uint8Array(target.buffer, target.byteOffset + to, end - start).set(piece);
    return;
  }
  const shift = to - start;
  if (end - start < 4) {
    for (let at = start; at < end; at++) target.setUint8(at + shift, source.getUint8(at));
    return;
  }
  let at = start;
  for (; at + 8 < end; at += 8) {
    target.setInt32(at + shift, source.getInt32(at, true), true);
    target.setInt32(at + shift + 4, source.getInt32(at + 4, true), true);
  }
  if (at + 4 < end) target.setInt32(at + shift, source.getInt32(at, true), true);
  target.setInt32(end + shift - 4, source.getInt32(end - 4, true), true);
}
