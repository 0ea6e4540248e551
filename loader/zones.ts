import { altitudeRange, type Box, EMPTY_BOX } from "../geometry/index.ts";
import type { IdRange, Zone } from "../storage/index.ts";
import { millisecondsAt } from "./quad-rows.ts";
import type { GeometryColumns, RowGroup } from "./row-group.ts";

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

/** What a row group holds, whose row ids start at `firstRid`. */
export function zoneOf({ subjects, o, num, time, geometry }: RowGroup, firstRid: number): Zone {
  const rows = subjects.length;
  return {
    rows,
    rid: rows > 0 ? [firstRid, firstRid + rows - 1] : undefined,
    s: rangeOf(subjects),
    o: rangeOf(o.numbers),
    num: rangeOf(num.numbers),
    time: timeRangeOf(time.micros),
    ...(geometry && { ...placeOf(geometry.boxes), z: altitudesOf(geometry) }),
  };
}

function rangeOf(numbers: Float64Array): IdRange | undefined {
  const extent = new Extent();
  for (let at = 0; at < numbers.length; at++) extent.add(numbers[at]);
  return extent.range();
}

function timeRangeOf(micros: BigInt64Array): IdRange | undefined {
  const view = new DataView(micros.buffer, micros.byteOffset, micros.byteLength);
  const extent = new Extent();
  for (let at = 0; at < view.byteLength; at += 8) extent.add(millisecondsAt(view, at));
  return extent.range();
}

function placeOf(boxes: Float32Array): Pick<Zone, "box" | "hasEmpty"> {
  const [x, y] = [new Extent(), new Extent()];
  let hasEmpty: true | undefined;
  for (let at = 0; at < boxes.length; at += 4) {
    if (boxes[at + 2] >= EMPTY_BOX[0] && boxes[at] >= EMPTY_BOX[0] / 2) {
      hasEmpty = true;
      continue;
    }
    x.add(boxes[at]);
    y.add(boxes[at + 1]);
    x.add(boxes[at + 2]);
    y.add(boxes[at + 3]);
  }
  const box: Box | undefined = x.range() && [x.least, y.least, x.most, y.most];
  return { box, hasEmpty };
}

function altitudesOf({ wkb: { bytes, ends } }: GeometryColumns): IdRange | undefined {
  const extent = new Extent();
  for (let at = 0, start = 0; at < ends.length; start = ends[at++]) {
    const mayHaveAltitude = (bytes[start + 1] | (bytes[start + 2] << 8)) > 1000;
    if (!mayHaveAltitude) continue;
    for (const altitude of altitudeRange(bytes.subarray(start, ends[at])) ?? []) extent.add(altitude);
  }
  return extent.range();
}

export function extentOf(zones: readonly Zone[], column: "s" | "o"): IdRange | undefined {
  return rangeOf(Float64Array.from(zones.flatMap((zone) => zone[column] ?? [])));
}
