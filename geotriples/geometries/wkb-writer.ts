import { COLLECTION, LINE_STRING, MAX_NESTING, POINT, POLYGON, TYPE_NAMES, viewOf } from "../../geometry/index.ts";
import { ByteBuffer } from "../../storage/index.ts";
import { RowError } from "../problems.ts";
import { ordinatesOf, WITH_M, WITH_Z } from "./wkb-layout.ts";

/** Builds little-endian ISO WKB, one geometry after another. */
export class WkbWriter extends ByteBuffer {
  header(typeCode: number): void {
    this.appendByte(1);
    this.appendUint32(typeCode);
  }

  /** A copy of what was written, after which it starts again. */
  take(): Buffer {
    const wkb = Buffer.allocUnsafe(this.length);
    this.bytes.copy(wkb, 0, 0, this.length);
    this.length = 0;
    return wkb;
  }
}

const writer = new WkbWriter();

export function wkbOfPoint(x: number, y: number): Buffer {
  const wkb = Buffer.allocUnsafe(21);
  wkb[0] = 1;
  wkb.writeUInt32LE(POINT, 1);
  wkb.writeDoubleLE(x, 5);
  wkb.writeDoubleLE(y, 13);
  return wkb;
}

export interface GeoJsonShape {
  type?: unknown;
  coordinates?: unknown;
  geometries?: unknown;
}

export function isGeoJsonShape(value: unknown): value is GeoJsonShape {
  const { type, coordinates, geometries } = Object(value);
  return TYPE_NAMES.indexOf(type) > 0 && Array.isArray(coordinates ?? geometries);
}

/** Closes open rings, as GIS tools do. `extra` tells a third ordinate that is a measure. */
export function wkbOfGeoJson(shape: GeoJsonShape, extra: "z" | "m" = "z"): Buffer {
  const ordinates = mostOrdinates(shape, 0);
  const layout = ordinates < 3 ? 0 : ordinates > 3 ? WITH_Z + WITH_M : extra === "z" ? WITH_Z : WITH_M;
  writer.length = 0;
  writeShape(shape, layout);
  return writer.take();
}

function mostOrdinates(value: unknown, depth: number): number {
  if (depth > 2 * MAX_NESTING) throw new RowError("the geometry is nested too deeply");
  if (!Array.isArray(value)) {
    const { coordinates, geometries } = Object(value);
    return (coordinates ?? geometries) ? mostOrdinates(coordinates ?? geometries, depth + 1) : 0;
  }
  if (typeof value[0] === "number") return value.findLastIndex((ordinate) => ordinate !== null) + 1;
  let most = 0;
  for (const item of value) most = Math.max(most, mostOrdinates(item, depth + 1));
  return most;
}

function writeShape(shape: GeoJsonShape, layout: number): void {
  const type = TYPE_NAMES.indexOf(String(shape?.type));
  if (type < POINT) throw new RowError(`${JSON.stringify(shape?.type)} is not a type of geometry`);
  writeBody(type, listOf(type === COLLECTION ? shape.geometries : shape.coordinates), layout);
}

function writeBody(type: number, items: unknown[], layout: number): void {
  writer.header(type + layout);
  if (type === POINT) {
    if (items.length > 0) writePosition(items, layout);
    else for (let axis = 0; axis < ordinatesOf(layout); axis++) writer.appendDouble(Number.NaN);
  } else if (type === LINE_STRING) {
    writePath(items, layout);
  } else {
    const members = type === POLYGON ? items.filter((ring) => listOf(ring).length > 0) : items;
    writer.appendUint32(members.length);
    for (const member of members) {
      if (type === POLYGON) writePath(closed(listOf(member)), layout);
      else if (type === COLLECTION) writeShape(member as GeoJsonShape, layout);
      else writeBody(type - POLYGON, listOf(member), layout);
    }
  }
}

function closed(ring: unknown[]): unknown[] {
  const [first, last] = [listOf(ring[0]), listOf(ring.at(-1))];
  return first[0] === last[0] && first[1] === last[1] ? ring : [...ring, first];
}

function writePath(positions: unknown[], layout: number): void {
  writer.appendUint32(positions.length);
  for (const position of positions) writePosition(listOf(position), layout);
}

function writePosition(position: unknown[], layout: number): void {
  for (let axis = 0; axis < ordinatesOf(layout); axis++) {
    const value = axis < 2 ? position[axis] : (position[axis] ?? 0);
    if (!Number.isFinite(value)) throw new RowError(`the position ${JSON.stringify(position)} is not made of numbers`);
    writer.appendDouble(value as number);
  }
}

function listOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new RowError("the coordinates are not nested as the type of the geometry needs");
  return value;
}

const [EWKB_Z, EWKB_M, EWKB_SRID] = [0x80000000, 0x40000000, 0x20000000];

/** Checks WKB of either byte order, in the ISO or the PostGIS flavour, and rewrites it in ours. */
export function readForeignWkb(bytes: Uint8Array): { wkb: Buffer; srid?: number } {
  const view = viewOf(bytes);
  let at = 0;
  let srid: number | undefined;

  function copyShape(depth: number): void {
    const little = view.getUint8(at++) === 1;
    const word = () => {
      at += 4;
      return view.getUint32(at - 4, little);
    };
    const flagged = word();
    const code = (flagged & 0xffff) + (flagged & EWKB_Z ? WITH_Z : 0) + (flagged & EWKB_M ? WITH_M : 0);
    const type = code % 1000;
    if (flagged & EWKB_SRID) srid = word();
    if (type < POINT || type > COLLECTION || code > 3007 || depth > MAX_NESTING) {
      throw new RowError(`WKB of type ${code} is not supported: turn curves and surfaces into lines and polygons`);
    }
    const position = () => {
      for (let axis = ordinatesOf(code); axis > 0; axis--, at += 8) writer.appendDouble(view.getFloat64(at, little));
    };
    const repeat = (copy: () => void) => {
      const count = word();
      writer.appendUint32(count);
      for (let item = 0; item < count; item++) copy();
    };
    writer.header(code);
    if (type === POINT) position();
    else if (type === LINE_STRING) repeat(position);
    else repeat(type === POLYGON ? () => repeat(position) : () => copyShape(depth + 1));
  }

  writer.length = 0;
  try {
    copyShape(0);
  } catch (error) {
    throw error instanceof RangeError ? new RowError("the WKB of the geometry is cut short") : error;
  }
  return { wkb: writer.take(), srid };
}
