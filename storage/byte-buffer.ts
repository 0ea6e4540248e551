/** Below this length a loop beats the set-up of a native copy. */
const SHORT_COPY = 256;

/** Bytes that grow at the end. */
export class ByteBuffer {
  bytes: Buffer;
  view: DataView;
  length = 0;
  /** Callers copy many short pieces from one source, so its view is kept. */
  #source: Uint8Array | undefined;
  #sourceView: DataView = new DataView(new ArrayBuffer(0));

  constructor(capacity = 1024) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Makes room for `count` more bytes and tells where they start. It may replace `bytes` and `view`. */
  claim(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.length, this.bytes.length * 2));
      this.bytes.copy(larger, 0, 0, start);
      this.bytes = larger;
      this.view = new DataView(larger.buffer);
    }
    return start;
  }

  append(source: Uint8Array, start = 0, end = source.length): void {
    let at = this.claim(end - start);
    if (end - start >= SHORT_COPY) {
      this.bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), at);
      return;
    }
    if (source !== this.#source) {
      this.#source = source;
      this.#sourceView = new DataView(source.buffer, source.byteOffset, source.length);
    }
    const words = this.#sourceView;
    const { view, bytes } = this;
    let from = start;
    for (; from + 4 <= end; from += 4, at += 4) view.setInt32(at, words.getInt32(from, true), true);
    while (from < end) bytes[at++] = source[from++];
  }

  appendText(text: string): void {
    const at = this.claim(Buffer.byteLength(text));
    this.bytes.write(text, at);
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
    this.view.setUint32(at, value >>> 0, true);
    this.view.setUint32(at + 4, value / 2 ** 32, true);
  }

  contents(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}
