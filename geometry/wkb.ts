import { collection, type Path, POINT, POLYGON, type Position, primitive, type Shape } from "./shape.ts";

/** Which ordinates follow x and y. The values are the thousands of an ISO WKB type code. */
export type Layout = 0 | 1 | 2 | 3;
export const XY = 0;
export const XYZ = 1;
export const XYM = 2;
export const XYZM = 3;

/** The ordinates of a position, indexed by layout. */
export const ORDINATES = [2, 3, 3, 4];

export const HEADER_BYTES = 5;

/** WKB writes an empty point as NaNs. */
const NOWHERE = [Number.NaN, Number.NaN, Number.NaN, Number.NaN];

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function typeOf(wkb: Uint8Array): number {
  return (wkb[1] | (wkb[2] << 8)) % 1000;
}

export function layoutOf(wkb: Uint8Array): Layout {
  return Math.floor((wkb[1] | (wkb[2] << 8)) / 1000) as Layout;
}

export function hasZ(layout: Layout): boolean {
  return layout === XYZ || layout === XYZM;
}

export function hasM(layout: Layout): boolean {
  return layout === XYM || layout === XYZM;
}

export function decodeWkb(wkb: Uint8Array): Shape {
  const view = viewOf(wkb);
  let at = 0;

  function repeat<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    const count = view.getUint32(at, true);
    at += 4;
    while (items.length < count) items.push(read());
    return items;
  }

  function position(ordinates: number): Position {
    const values = [view.getFloat64(at, true), view.getFloat64(at + 8, true)];
    for (let axis = 2; axis < ordinates; axis++) values.push(view.getFloat64(at + axis * 8, true));
    at += ordinates * 8;
    return values;
  }

  function shape(): Shape {
    const code = view.getUint32(at + 1, true);
    const type = code % 1000;
    const ordinates = ORDINATES[Math.floor(code / 1000)];
    at += HEADER_BYTES;
    if (type > POLYGON) return collection(type, repeat(shape));
    const path = () => repeat(() => position(ordinates));
    const paths = type === POLYGON ? repeat(path) : [type === POINT ? [position(ordinates)] : path()];
    const filled = paths.filter((positions) => positions.length > 0 && !Number.isNaN(positions[0][0]));
    return primitive(type, filled);
  }

  return shape();
}

/** Ordinates beyond the layout are dropped, and missing ones are zero. */
export function encodeWkb(root: Shape, layout: Layout = XY): Uint8Array {
  const ordinates = ORDINATES[layout];
  const wkb = Buffer.allocUnsafe(byteLength(root, ordinates * 8));
  let at = 0;

  function position(values: Position): void {
    for (let axis = 0; axis < ordinates; axis++) at = wkb.writeDoubleLE(values[axis] ?? 0, at);
  }

  function list<Item>(items: Item[], write: (item: Item) => void): void {
    at = wkb.writeUInt32LE(items.length, at);
    for (const item of items) write(item);
  }

  function shape({ type, paths, parts }: Shape): void {
    wkb[at] = 1;
    at = wkb.writeUInt32LE(type + layout * 1000, at + 1);
    if (type > POLYGON) list(parts, shape);
    else if (type === POLYGON) list(paths, (ring) => list(ring, position));
    else if (type === POINT) position(paths[0]?.[0] ?? NOWHERE);
    else list(paths[0] ?? [], position);
  }

  shape(root);
  return wkb;
}

function byteLength({ type, paths, parts }: Shape, positionBytes: number): number {
  if (type === POINT) return HEADER_BYTES + positionBytes;
  const pathBytes = (path: Path) => (type === POLYGON ? 4 : 0) + path.length * positionBytes;
  const inPaths = paths.reduce((sum, path) => sum + pathBytes(path), 0);
  return parts.reduce((sum, part) => sum + byteLength(part, positionBytes), HEADER_BYTES + 4 + inPaths);
}
