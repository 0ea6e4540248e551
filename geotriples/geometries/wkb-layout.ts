import { LINE_STRING, POINT, POLYGON, viewOf } from "../../geometry/index.ts";

/** What ISO WKB adds to a type code for each further ordinate. */
export const WITH_Z = 1000;
export const WITH_M = 2000;

export function typeCodeOf(wkb: Uint8Array): number {
  return wkb[1] | (wkb[2] << 8);
}

export function ordinatesOf(typeCode: number): number {
  return typeCode < WITH_Z ? 2 : typeCode < WITH_Z + WITH_M ? 3 : 4;
}

export function hasZ(typeCode: number): boolean {
  return Math.floor(typeCode / 1000) % 2 === 1;
}

const borrowed = new Uint8Array(4096);
const viewOfBorrowed = viewOf(borrowed);

/** A view that lasts until the next call. Copying a small geometry costs less than making a view of it. */
export function borrowedView(wkb: Uint8Array): DataView {
  if (wkb.length > borrowed.length) return viewOf(wkb);
  borrowed.set(wkb);
  return viewOfBorrowed;
}

/** Tells where each position of little-endian ISO WKB starts, and the type of what it belongs to. */
export function forEachPosition(view: DataView, visit: (at: number, type: number) => void, start = 0): number {
  const code = view.getUint32(start + 1, true);
  const [type, step] = [code % 1000, ordinatesOf(code) * 8];
  let at = start + 5;
  if (type === POINT) {
    if (!Number.isNaN(view.getFloat64(at, true))) visit(at, type);
    return at + step;
  }
  let parts = 1;
  if (type !== LINE_STRING) {
    parts = view.getUint32(at, true);
    at += 4;
  }
  for (; parts > 0; parts--) {
    if (type > POLYGON) {
      at = forEachPosition(view, visit, at);
      continue;
    }
    const end = at + 4 + view.getUint32(at, true) * step;
    for (at += 4; at < end; at += step) visit(at, type);
  }
  return at;
}
