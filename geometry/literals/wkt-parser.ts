import { GeometryError } from "../geometry.ts";
import { COLLECTION, LINE_STRING, MAX_NESTING, MULTI, MULTI_POINT, POINT, POLYGON, TYPE_NAMES } from "../shape.ts";
import { HEADER_BYTES, type Layout, ORDINATES, viewOf, XY, XYM, XYZ, XYZM } from "../wkb.ts";
import { DecimalScanner } from "./decimal-scanner.ts";
import { pathFault } from "./path-rules.ts";

const OPEN = 0x28;
const CLOSE = 0x29;
const COMMA = 0x2c;
const END = -1;
const UPPER_CASE_MASK = 0xdf;

const TYPE_WORDS = TYPE_NAMES.map((name) => Buffer.from(name.toUpperCase()));
const LINEAR_RING = Buffer.from("LINEARRING");
const EMPTY = Buffer.from("EMPTY");
const Z = Buffer.from("Z");
const M = Buffer.from("M");

export function isSpace(byte: number): boolean {
  return byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);
}

/** Turns the bytes of WKT into WKB in a buffer that it reuses, with no strings or objects in between. */
export class WktParser extends DecimalScanner {
  wkb = Buffer.allocUnsafeSlow(4096);
  view = viewOf(this.wkb);
  length = 0;

  private readonly ordinates = new Float64Array(4);
  private swap = false;
  /** One layout holds for the whole text. The first tag or the first position settles it. */
  private layout: Layout = XY;
  private layoutSettled = false;
  private layoutCameLate = false;

  /** With `swap`, the text's first two ordinates change places. No text at all is the empty collection. */
  parse(bytes: Buffer, start: number, end: number, swap: boolean): void {
    this.bytes = bytes;
    this.end = end;
    this.swap = swap;
    this.layout = XY;
    this.layoutSettled = this.layoutCameLate = false;
    this.parseFrom(start);
    if (this.layoutCameLate) this.parseFrom(start);
  }

  /** Puts WKB from another source in the buffer. */
  adopt(wkb: Uint8Array): void {
    this.length = 0;
    this.claim(wkb.length);
    this.wkb.set(wkb);
  }

  private parseFrom(start: number): void {
    this.at = start;
    this.length = 0;
    if (this.peek() === END) {
      this.header(COLLECTION);
      this.emptyBody(COLLECTION);
      return;
    }
    this.taggedGeometry(0);
    if (this.peek() !== END) throw this.expected("the end of the text");
  }

  private taggedGeometry(depth: number): void {
    if (depth > MAX_NESTING) throw invalid(`collections nest more than ${MAX_NESTING} deep`);
    this.peek();
    let type = POINT;
    while (type <= COLLECTION && !this.word(TYPE_WORDS[type])) type++;
    if (type > COLLECTION) {
      if (!this.word(LINEAR_RING)) throw this.expected("a geometry type such as POINT or POLYGON");
      type = LINE_STRING;
    }
    if (this.peek() !== OPEN) {
      const tag = (this.word(Z) ? XYZ : XY) | (this.word(M) ? XYM : XY);
      if (tag !== XY) this.settleLayout(tag as Layout);
    }
    this.geometry(type, depth);
  }

  private geometry(type: number, depth: number): void {
    this.header(type);
    if (this.emptyWord()) {
      this.emptyBody(type);
      return;
    }
    this.take(OPEN);
    if (type === POINT) this.position();
    else if (type === LINE_STRING) this.path(LINE_STRING);
    else if (type === POLYGON) this.rings();
    else this.members(type, depth);
    this.take(CLOSE);
  }

  private members(type: number, depth: number): void {
    const countAt = this.claim(4);
    let count = 0;
    do {
      if (type === COLLECTION) this.taggedGeometry(depth + 1);
      else if (type === MULTI_POINT && this.atBarePosition()) {
        this.header(POINT);
        this.position();
      } else this.geometry(type - MULTI, depth);
      count++;
    } while (this.skip(COMMA));
    this.view.setUint32(countAt, count, true);
  }

  private rings(): void {
    const countAt = this.claim(4);
    let count = 0;
    let emptyShell = false;
    do {
      if (this.emptyWord()) {
        emptyShell = count === 0;
        continue;
      }
      if (emptyShell) throw invalid("a polygon has holes but no outer ring");
      this.take(OPEN);
      this.path(POLYGON);
      this.take(CLOSE);
      count++;
    } while (this.skip(COMMA));
    this.view.setUint32(countAt, count, true);
  }

  private path(type: number): void {
    const countAt = this.claim(4);
    let count = 0;
    let last: number;
    do {
      last = this.length;
      this.position();
      count++;
    } while (this.skip(COMMA));
    if (this.peek() !== CLOSE) throw this.expected('"," or ")"');
    const { view } = this;
    view.setUint32(countAt, count, true);
    const closed =
      view.getFloat64(countAt + 4, true) === view.getFloat64(last, true) &&
      view.getFloat64(countAt + 12, true) === view.getFloat64(last + 8, true);
    const fault = pathFault(type, count, closed);
    if (fault) throw invalid(fault);
  }

  private position(): void {
    const { ordinates } = this;
    let count = 0;
    this.peek();
    for (;;) {
      if (this.at >= this.end || !this.scanNumber(ordinates, count++)) throw this.expected("a finite number");
      const numberEnd = this.at;
      const next = this.peek();
      if (count >= 2 && (next === COMMA || next === CLOSE || next === END || count === 4)) break;
      if (this.at === numberEnd) throw this.expected("a space and a number");
    }
    if (count !== ORDINATES[this.layout]) this.settleLayout(count === 2 ? XY : count === 3 ? XYZ : XYZM);
    this.layoutSettled = true;
    const at = this.claim(count * 8);
    const { view } = this;
    view.setFloat64(at, ordinates[this.swap ? 1 : 0], true);
    view.setFloat64(at + 8, ordinates[this.swap ? 0 : 1], true);
    for (let axis = 2; axis < count; axis++) view.setFloat64(at + axis * 8, ordinates[axis], true);
  }

  private settleLayout(layout: Layout): void {
    if (layout === this.layout) return;
    if (this.layoutSettled)
      throw invalid("its positions do not all have the ordinates that it declares or starts with");
    this.layout = layout;
    this.layoutSettled = true;
    this.layoutCameLate = this.length > 0;
  }

  private header(type: number): void {
    const at = this.claim(HEADER_BYTES);
    this.wkb[at] = 1;
    this.view.setUint32(at + 1, type + this.layout * 1000, true);
  }

  private emptyBody(type: number): void {
    const at = this.claim(type === POINT ? ORDINATES[this.layout] * 8 : 4);
    if (type !== POINT) this.view.setUint32(at, 0, true);
    else for (let next = at; next < this.length; next += 8) this.view.setFloat64(next, Number.NaN, true);
  }

  /** Makes room for more output and returns where it starts. It may replace `wkb` and `view`. */
  private claim(bytes: number): number {
    const at = this.length;
    this.length += bytes;
    if (this.length > this.wkb.length) this.grow();
    return at;
  }

  private grow(): void {
    const grown = Buffer.allocUnsafeSlow(this.length * 2);
    grown.set(this.wkb);
    this.wkb = grown;
    this.view = viewOf(grown);
  }

  /** Skips white space and returns the next byte. */
  private peek(): number {
    for (; this.at < this.end; this.at++) {
      const byte = this.bytes[this.at];
      if (byte > 0x20 || !isSpace(byte)) return byte;
    }
    return END;
  }

  private skip(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  private take(byte: number): void {
    if (!this.skip(byte)) throw this.expected(`"${String.fromCharCode(byte)}"`);
  }

  private word(letters: Buffer): boolean {
    if (this.at + letters.length > this.end) return false;
    for (let i = 0; i < letters.length; i++) {
      if ((this.bytes[this.at + i] & UPPER_CASE_MASK) !== letters[i]) return false;
    }
    this.at += letters.length;
    return true;
  }

  private emptyWord(): boolean {
    return this.peek() !== OPEN && this.word(EMPTY);
  }

  private atBarePosition(): boolean {
    const next = this.peek();
    return next !== OPEN && (next & UPPER_CASE_MASK) !== EMPTY[0];
  }

  private expected(what: string): GeometryError {
    const rest = this.bytes.toString("utf8", this.at, Math.min(this.end, this.at + 20));
    return invalid(`expected ${what} but found ${rest === "" ? "the end" : JSON.stringify(rest)}`);
  }
}

function invalid(reason: string): GeometryError {
  return new GeometryError("syntax", `Invalid WKT: ${reason}`);
}
