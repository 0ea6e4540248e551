import { altitudeRange, type Box, EMPTY_BOX } from "../geometry/index.ts";
import { Kind } from "../rdf/index.ts";
import { columnsFor, type IdRange, ROW_GROUP_ROWS, type Zone } from "../storage/index.ts";
import { GEOMETRY_HEADER, lexicalStart, type QuadRows, viewOf } from "./quad-rows.ts";

/** In a column of a property table, a subject that lacks the property. */
export const NO_ROW = 2 ** 32 - 1;

class Extent {
  least = Number.POSITIVE_INFINITY;
  most = Number.NEGATIVE_INFINITY;

  add(value: number): void {
    if (value < this.least) this.least = value;
    if (value > this.most) this.most = value;
  }

  /** JSON has no infinity. */
  range(): IdRange | undefined {
    const finite = (value: number) => Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, value));
    return this.least <= this.most ? [finite(this.least), finite(this.most)] : undefined;
  }
}

/** What each row group will hold of the rows in `order`, whose row ids start at `firstRid`. */
export function zonesOf(rows: QuadRows, order: Uint32Array, firstRid: number): Zone[] {
  const zones: Zone[] = [];
  let rid = firstRid;
  for (let start = 0; start < order.length; start += ROW_GROUP_ROWS) {
    const zone = zoneOf(rows, order.subarray(start, start + ROW_GROUP_ROWS));
    zones.push({ ...zone, rid: zone.rows > 0 ? [rid, rid + zone.rows - 1] : undefined });
    rid += zone.rows;
  }
  return zones;
}

function zoneOf(rows: QuadRows, order: Uint32Array): Zone {
  const [s, o, num, time, x, y, z] = Array.from({ length: 7 }, () => new Extent());
  const view = viewOf(rows.payload);
  const valueColumns = rows.shapes.map(({ kind }) => columnsFor(kind).at(-1));
  let [count, hasEmpty] = [0, false];
  for (let at = 0; at < order.length; at++) {
    const row = order[at];
    if (row === NO_ROW) continue;
    const start = rows.offsets[row];
    const column = valueColumns[rows.shape[row]];
    count++;
    s.add(rows.subject[row]);
    if (column === "o") o.add(rows.value[row]);
    else if (column === "num") num.add(rows.value[row]);
    else if (column === "time") time.add(millisecondsAt(view, start));
    else if (rows.shapes[rows.shape[row]].kind === Kind.geometry)
      hasEmpty = !addGeometry(view, start, x, y, z) || hasEmpty;
  }
  const box: Box | undefined = x.range() && [x.least, y.least, x.most, y.most];
  const ranges = { s: s.range(), o: o.range(), num: num.range(), time: time.range(), z: z.range() };
  return { rows: count, ...ranges, box, hasEmpty: hasEmpty || undefined };
}

/** Rounded down, from a time's header. */
export function millisecondsAt(view: DataView, start: number): number {
  return Math.floor((view.getInt32(start + 4, true) * 2 ** 32 + view.getUint32(start, true)) / 1000);
}

/** False for an empty geometry, which has no place. */
function addGeometry(view: DataView, start: number, x: Extent, y: Extent, z: Extent): boolean {
  if (view.getFloat32(start + 8, true) >= EMPTY_BOX[0] && view.getFloat32(start, true) >= EMPTY_BOX[0] / 2)
    return false;
  for (let corner = 0; corner < 16; corner += 8) {
    x.add(view.getFloat32(start + corner, true));
    y.add(view.getFloat32(start + corner + 4, true));
  }
  const wkbStart = start + GEOMETRY_HEADER.wkb;
  const length = lexicalStart(Kind.geometry, view, start) - wkbStart;
  const mayHaveAltitude = length > 0 && view.getUint32(wkbStart + 1, true) > 1000;
  const altitudes = mayHaveAltitude
    ? altitudeRange(new Uint8Array(view.buffer, view.byteOffset + wkbStart, length))
    : undefined;
  for (const altitude of altitudes ?? []) z.add(altitude);
  return true;
}

export function extentOf(zones: readonly Zone[], column: "s" | "o"): IdRange | undefined {
  const extent = new Extent();
  for (const zone of zones) for (const end of zone[column] ?? []) extent.add(end);
  return extent.range();
}
