import { ByteBuffer } from "./byte-buffer.ts";

/** Numbers distinct byte strings from 1, without making a JavaScript string of any. */
export class ByteInterner {
  count = 0;
  readonly #texts = new ByteBuffer(1 << 12);
  readonly #ends: number[] = [0];
  /** An open-addressed table of (hash, key) pairs. */
  #slots = new Int32Array(256);

  get bytes(): Buffer {
    return this.#texts.bytes;
  }

  get byteLength(): number {
    return this.#texts.length;
  }

  startOf(key: number): number {
    return this.#ends[key - 1];
  }

  endOf(key: number): number {
    return this.#ends[key];
  }

  intern(view: DataView, start: number, end: number): number {
    const hash = hashWords(view, start, end);
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] === hash && this.matches(slots[slot + 1], view, start, end)) return slots[slot + 1];
    }
    this.#texts.appendViewed(view, start, end);
    this.#ends.push(this.#texts.length);
    slots[slot] = hash;
    slots[slot + 1] = ++this.count;
    if (this.count * 4 > slots.length) this.#grow();
    return this.count;
  }

  /** Compares from the end, where IRIs differ. */
  matches(key: number, view: DataView, start: number, end: number): boolean {
    let theirs = this.#ends[key];
    if (theirs - this.#ends[key - 1] !== end - start) return false;
    const known = this.#texts.view;
    let ours = end;
    for (; ours - start >= 4; ours -= 4, theirs -= 4) {
      if (view.getInt32(ours - 4, true) !== known.getInt32(theirs - 4, true)) return false;
    }
    while (ours > start) if (view.getUint8(--ours) !== known.getUint8(--theirs)) return false;
    return true;
  }

  /** The same for UTF-8 that is likely to match, eight bytes at a time. In doubt it says no. */
  surelyMatches(key: number, view: DataView, start: number, end: number): boolean {
    const first = this.#ends[key - 1];
    const known = this.#texts.view;
    if (end - start < 8 || this.#ends[key] - first !== end - start) return false;
    // Equal doubles have equal bits but for the two zeros, and -0 is not UTF-8.
    for (let at = end - start - 8; at > 0; at -= 8) {
      if (view.getFloat64(start + at, true) !== known.getFloat64(first + at, true)) return false;
    }
    return view.getFloat64(start, true) === known.getFloat64(first, true);
  }

  #grow(): void {
    const old = this.#slots;
    const slots = new Int32Array(old.length * 4);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.#slots = slots;
  }
}

/** Quicker than `hashNode`, and no part of the format. */
export function hashWords(view: DataView, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  for (; at < end; at++) hash = Math.imul(hash ^ view.getUint8(at), 0x85ebca6b);
  return hash ^ (hash >>> 16);
}
