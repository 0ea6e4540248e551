import {
  COLLECTION,
  CRS84,
  crsNorthFirst,
  type Geometry,
  LINE_STRING,
  POINT,
  POLYGON,
  TYPE_NAMES,
} from "../../geometry/index.ts";
import { ByteBuffer } from "../../storage/index.ts";
import { borrowedView, ordinatesOf } from "./wkb-layout.ts";

const TAGS = ["", " Z", " M", " ZM"].map((layout) => TYPE_NAMES.map((name) => `${name.toUpperCase()}${layout} `));
const [SPACE, MINUS, DOT, ZERO] = [0x20, 0x2d, 0x2e, 0x30];

/** A number below the limit with no more decimals than these has 15 digits at most, so they are its shortest form. */
const DECIMALS = 7;
const SCALE = 10 ** DECIMALS;
const LIMIT = 1e8;

/** Writes WKT straight from WKB, spaced as GeoTriples, JTS and GEOS space it. */
class WktText extends ByteBuffer {
  #wkb: DataView = this.view;
  #swap = false;
  #at = 0;

  of(wkb: Uint8Array, swap: boolean): string {
    this.#wkb = borrowedView(wkb);
    this.#swap = swap;
    this.#at = this.length = 0;
    this.#shape(true);
    return this.bytes.toString("latin1", 0, this.length);
  }

  #ascii(text: string): void {
    const start = this.claim(text.length);
    for (let at = 0; at < text.length; at++) this.bytes[start + at] = text.charCodeAt(at);
  }

  #shape(tagged: boolean): void {
    const code = this.#wkb.getUint32(this.#at + 1, true);
    const type = code % 1000;
    this.#at += 5;
    if (tagged) this.#ascii(TAGS[(code - type) / 1000][type]);
    this.#body(type, ordinatesOf(code));
  }

  #body(type: number, ordinates: number): void {
    const count =
      type === POINT
        ? Number(!Number.isNaN(this.#wkb.getFloat64(this.#at, true)))
        : this.#wkb.getUint32(this.#at, true);
    this.#at += type !== POINT ? 4 : count === 0 ? ordinates * 8 : 0;
    for (let item = 0; item < count; item++) {
      this.#ascii(item === 0 ? "(" : ", ");
      if (type <= LINE_STRING) this.#position(ordinates);
      else if (type === POLYGON) this.#body(LINE_STRING, ordinates);
      else this.#shape(type === COLLECTION);
    }
    this.#ascii(count === 0 ? "EMPTY" : ")");
  }

  #position(ordinates: number): void {
    for (let axis = 0; axis < ordinates; axis++) {
      if (axis > 0) this.appendByte(SPACE);
      this.#number(this.#wkb.getFloat64(this.#at + 8 * (this.#swap && axis < 2 ? 1 - axis : axis), true));
    }
    this.#at += ordinates * 8;
  }

  /** Most coordinates were typed with a few decimals, and integers print several times as fast as doubles. */
  #number(value: number): void {
    const size = Math.abs(value);
    const scaled = Math.round(size * SCALE);
    if (size >= LIMIT || scaled / SCALE !== size) {
      this.#ascii(`${value}`);
      return;
    }
    const whole = Math.floor(size) | 0;
    const fraction = (scaled - whole * SCALE) | 0;
    let digits = 1;
    for (let power = 10; power <= whole; power *= 10) digits++;
    if (value < 0) this.appendByte(MINUS);
    this.#digits(whole, digits);
    if (fraction === 0) return;
    this.appendByte(DOT);
    this.#digits(fraction, DECIMALS);
    while (this.bytes[this.length - 1] === ZERO) this.length--;
  }

  #digits(value: number, count: number): void {
    const start = this.claim(count);
    const { bytes } = this;
    for (let at = start + count - 1, rest = value; at >= start; at--, rest = (rest / 10) | 0)
      bytes[at] = ZERO + (rest % 10);
  }
}

const wktText = new WktText();

/** The text of a geo:wktLiteral, in the axis order of its CRS. */
export function geoSparqlWkt({ wkb, crs }: Geometry): string {
  return crs === CRS84 ? wktText.of(wkb, false) : `<${crs}> ${wktText.of(wkb, crsNorthFirst(crs))}`;
}

/** The text of a strdf:WKT literal, which always has the east-west axis first. */
export function strdfWkt({ wkb, crs }: Geometry): string {
  return `${wktText.of(wkb, false)}; <${crs === CRS84 ? "http://www.opengis.net/def/crs/EPSG/0/4326" : crs}>`;
}
