import {
  type Box,
  LINE_STRING,
  MULTI_LINE_STRING,
  MULTI_POINT,
  MULTI_POLYGON,
  POINT,
  POLYGON,
} from "../../geometry/index.ts";
import { WITH_M, WITH_Z } from "../geometries/wkb-layout.ts";
import { WkbWriter } from "../geometries/wkb-writer.ts";
import { RowError } from "../problems.ts";

// https://www.esri.com/content/dam/esrisites/sitecore-archive/Files/Pdfs/library/whitepapers/pdfs/shapefile.pdf
const [SHP_POINT, SHP_LINE, SHP_POLYGON, SHP_MULTI_POINT] = [1, 3, 5, 8];
const LAST_SUPPORTED_TYPE = 28;
/** Any measure below -1e38 means that there is none. */
const NO_MEASURE = -1e39;
const RANGE_BYTES = 16;

/** The first position of a part, and the one after its last. */
type Part = [first: number, end: number];

/** Turns the records of a .shp file into WKB. */
export class ShpGeometries {
  readonly #view: DataView;
  readonly #writer = new WkbWriter();
  /** Where the current record's ordinates start; 0 for those that it lacks. */
  #xy = 0;
  #z = 0;
  #m = 0;

  constructor(view: DataView) {
    this.#view = view;
  }

  read(start: number, end: number): Uint8Array | RowError | undefined {
    const view = this.#view;
    const code = view.getInt32(start, true);
    const type = code % 10;
    if (code === 0) return undefined;
    if (code > LAST_SUPPORTED_TYPE || ![SHP_POINT, SHP_LINE, SHP_POLYGON, SHP_MULTI_POINT].includes(type)) {
      return new RowError(`shapes of type ${code}${code === 31 ? " (multipatch)" : ""} are not supported`);
    }
    const hasParts = type === SHP_LINE || type === SHP_POLYGON;
    if (end - start < (type === SHP_POINT ? 20 : hasParts ? 44 : 40)) return damaged();
    const partCount = hasParts ? view.getUint32(start + 36, true) : 0;
    const count = type === SHP_POINT ? 1 : view.getUint32(start + (hasParts ? 40 : 36), true);
    this.#xy = start + (type === SHP_POINT ? 4 : hasParts ? 44 + 4 * partCount : 40);
    if (!this.#locateExtras(code, count, end)) return damaged();
    if (count === 0 || !(Math.abs(this.#x(0)) < 1e38)) return undefined;
    if (!hasParts) return this.#points(type, count);
    const parts: Part[] = [];
    for (let part = 0; part < partCount; part++) {
      const first = view.getUint32(start + 44 + 4 * part, true);
      const last = part + 1 < partCount ? view.getUint32(start + 48 + 4 * part, true) : count;
      if (first > last || last > count) return damaged();
      if (first < last) parts.push([first, last]);
    }
    if (parts[0]?.[0] !== 0) return damaged();
    return type === SHP_LINE ? this.#lines(parts) : this.#polygons(parts);
  }

  #locateExtras(code: number, count: number, end: number): boolean {
    const range = code % 10 === SHP_POINT ? 0 : RANGE_BYTES;
    let next = this.#xy + 16 * count;
    this.#z = code > 10 && code < 20 ? next + range : 0;
    if (this.#z) next = this.#z + 8 * count;
    this.#m = 0;
    if (code > 10 && next + range + 8 * count <= end) {
      for (let at = 0; at < count && !this.#m; at++) {
        if (this.#view.getFloat64(next + range + 8 * at, true) > NO_MEASURE / 10) this.#m = next + range;
      }
    }
    return next <= end;
  }

  #x(at: number): number {
    return this.#view.getFloat64(this.#xy + 16 * at, true);
  }

  #y(at: number): number {
    return this.#view.getFloat64(this.#xy + 16 * at + 8, true);
  }

  #header(type: number, count?: number): void {
    this.#writer.header(type + (this.#z ? WITH_Z : 0) + (this.#m ? WITH_M : 0));
    if (count !== undefined) this.#writer.appendUint32(count);
  }

  #position(at: number): void {
    const writer = this.#writer;
    writer.appendDouble(this.#x(at));
    writer.appendDouble(this.#y(at));
    if (this.#z) writer.appendDouble(this.#view.getFloat64(this.#z + 8 * at, true) || 0);
    if (this.#m) {
      const measure = this.#view.getFloat64(this.#m + 8 * at, true);
      writer.appendDouble(Number.isFinite(measure) ? measure : NO_MEASURE);
    }
  }

  #path([first, end]: Part, isRing: boolean): void {
    const isOpen = isRing && (this.#x(first) !== this.#x(end - 1) || this.#y(first) !== this.#y(end - 1));
    this.#writer.appendUint32(end - first + (isOpen ? 1 : 0));
    for (let at = first; at < end; at++) this.#position(at);
    if (isOpen) this.#position(first);
  }

  #points(type: number, count: number): Uint8Array {
    if (type === SHP_MULTI_POINT) this.#header(MULTI_POINT, count);
    for (let at = 0; at < count; at++) {
      this.#header(POINT);
      this.#position(at);
    }
    return this.#writer.take();
  }

  #lines(parts: Part[]): Uint8Array {
    if (parts.length !== 1) this.#header(MULTI_LINE_STRING, parts.length);
    for (const part of parts) {
      this.#header(LINE_STRING);
      this.#path(part, false);
    }
    return this.#writer.take();
  }

  #polygons(rings: Part[]): Uint8Array {
    const polygons = rings.length === 1 ? [rings] : this.#group(rings);
    if (polygons.length !== 1) this.#header(MULTI_POLYGON, polygons.length);
    for (const polygon of polygons) {
      this.#header(POLYGON, polygon.length);
      for (const ring of polygon) this.#path(ring, true);
    }
    return this.#writer.take();
  }

  /** Shells run clockwise. A hole belongs to the smallest shell around it, and is a shell itself if there is none. */
  #group(parts: Part[]): Part[][] {
    const rings = parts.map((part) => ({ part, area: this.#area(part), box: this.#box(part), members: [part] }));
    // Some programs wind every ring the other way.
    const largest = rings.reduce((a, b) => (Math.abs(b.area) > Math.abs(a.area) ? b : a));
    const isShell = ({ area }: { area: number }) => area * largest.area > 0;
    const shells = rings.filter(isShell).sort((a, b) => Math.abs(a.area) - Math.abs(b.area));
    return rings
      .filter((ring) => {
        if (isShell(ring)) return true;
        const around = shells.filter(({ box }) => covers(box, ring.box));
        const shell = around.find(({ part }) => this.#encloses(part, ring.part));
        shell?.members.push(ring.part);
        return shell === undefined;
      })
      .map(({ members }) => members);
  }

  #area([first, end]: Part): number {
    let twice = 0;
    for (let at = first + 1; at < end - 1; at++)
      twice += (this.#x(at) - this.#x(first)) * (this.#y(at + 1) - this.#y(at - 1));
    return twice / 2;
  }

  #box([first, end]: Part): Box {
    const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
    for (let at = first; at < end; at++) {
      box[0] = Math.min(box[0], this.#x(at));
      box[1] = Math.min(box[1], this.#y(at));
      box[2] = Math.max(box[2], this.#x(at));
      box[3] = Math.max(box[3], this.#y(at));
    }
    return box;
  }

  /** A hole may touch its shell at a point, so three of its positions vote. */
  #encloses([first, end]: Part, [from, to]: Part): boolean {
    const votes = [0, 1, 2].filter((third) => {
      const probe = from + Math.floor(((to - from - 1) * third) / 3);
      const [x, y] = [this.#x(probe), this.#y(probe)];
      let inside = false;
      for (let at = first, before = end - 1; at < end; before = at++) {
        const ay = this.#y(at);
        const by = this.#y(before);
        if (ay > y === by > y) continue;
        if (x < this.#x(at) + ((this.#x(before) - this.#x(at)) * (y - ay)) / (by - ay)) inside = !inside;
      }
      return inside;
    });
    return votes.length >= 2;
  }
}

function covers(outer: Box, inner: Box): boolean {
  return outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] && outer[3] >= inner[3];
}

function damaged(): RowError {
  return new RowError("the record of its shape is damaged");
}
