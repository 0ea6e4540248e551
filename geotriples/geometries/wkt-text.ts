import { CRS84, crsNorthFirst, type Geometry } from "../../geometry/index.ts";
import { COLLECTION, LINE_STRING, ordinatesOf, POINT, POLYGON, TYPE_NAMES, viewOf } from "./wkb-layout.ts";

const TAGS = ["", " Z", " M", " ZM"].map((layout) => TYPE_NAMES.map((name) => `${name.toUpperCase()}${layout} `));

/** Writes WKT straight from WKB, spaced as GeoTriples, JTS and GEOS space it. */
class WktText {
  readonly #view: DataView;
  readonly #swap: boolean;
  #at = 0;

  constructor(wkb: Uint8Array, swap: boolean) {
    this.#view = viewOf(wkb);
    this.#swap = swap;
  }

  shape(tagged: boolean): string {
    const code = this.#view.getUint32(this.#at + 1, true);
    const type = code % 1000;
    this.#at += 5;
    const body = this.#body(type, ordinatesOf(code));
    return tagged ? TAGS[(code - type) / 1000][type] + body : body;
  }

  #body(type: number, ordinates: number): string {
    if (type === POINT) {
      const isEmpty = Number.isNaN(this.#view.getFloat64(this.#at, true));
      const position = this.#position(ordinates);
      return isEmpty ? "EMPTY" : `(${position})`;
    }
    const count = this.#view.getUint32(this.#at, true);
    this.#at += 4;
    if (count === 0) return "EMPTY";
    let text = "(";
    for (let item = 0; item < count; item++) {
      if (item > 0) text += ", ";
      if (type === LINE_STRING) text += this.#position(ordinates);
      else text += type === POLYGON ? this.#body(LINE_STRING, ordinates) : this.shape(type === COLLECTION);
    }
    return `${text})`;
  }

  #position(ordinates: number): string {
    const x = this.#view.getFloat64(this.#at, true);
    const y = this.#view.getFloat64(this.#at + 8, true);
    let text = this.#swap ? `${y} ${x}` : `${x} ${y}`;
    for (let axis = 2; axis < ordinates; axis++) text += ` ${this.#view.getFloat64(this.#at + axis * 8, true)}`;
    this.#at += ordinates * 8;
    return text;
  }
}

/** The text of a geo:wktLiteral, in the axis order of its CRS. */
export function geoSparqlWkt({ wkb, crs }: Geometry): string {
  if (crs === CRS84) return new WktText(wkb, false).shape(true);
  return `<${crs}> ${new WktText(wkb, crsNorthFirst(crs)).shape(true)}`;
}

/** The text of a strdf:WKT literal, which always has the east-west axis first. */
export function strdfWkt({ wkb, crs }: Geometry): string {
  return `${new WktText(wkb, false).shape(true)}; <${crs === CRS84 ? "http://www.opengis.net/def/crs/EPSG/0/4326" : crs}>`;
}
