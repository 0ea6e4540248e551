import { altitudeRange, type Curve, curveKey, GeometryReader, roundDown, roundUp } from "../geometry/index.ts";
import type { ByteBuffer } from "../storage/index.ts";
import { NO_PLACE } from "./placement.ts";

export interface GeometryProblem {
  subject: string;
  reason: string;
}

export interface GeometryReport {
  /** Literals that cannot be read, or whose CRS is unknown. They are kept, but left out of the index. */
  unusable: number;
  /** Geometries with a latitude beyond 90 degrees. They are indexed, but cannot be measured in metres. */
  impossibleLatitudes: number;
  /** Geometries that break the OGC rules, such as a ring that crosses itself. They are indexed. */
  invalid: number;
  /** The first few of the unusable and the impossible. */
  examples: GeometryProblem[];
}

export const MAX_EXAMPLES = 10;

export function emptyGeometryReport(): GeometryReport {
  return { unusable: 0, impossibleLatitudes: 0, invalid: 0, examples: [] };
}

/** Parses geometry literals into the header that quad-rows.ts describes, and counts their problems. */
export class GeometryEncoder {
  readonly report = emptyGeometryReport();
  /** Of the literal last encoded. */
  crs = "";
  place = NO_PLACE;
  readonly #reader = new GeometryReader();
  readonly #curve: Curve;

  constructor(curve: Curve = "hilbert") {
    this.#curve = curve;
  }

  /** Tells what was wrong with the literal, if anything. */
  encode(payload: ByteBuffer, bytes: Buffer, start: number, end: number, datatype: string): string | undefined {
    const reader = this.#reader;
    const usable = reader.read(bytes, start, end, datatype);
    payload.appendFloat(usable ? roundDown(reader.xmin) : Number.NaN);
    payload.appendFloat(usable ? roundDown(reader.ymin) : Number.NaN);
    payload.appendFloat(usable ? roundUp(reader.xmax) : Number.NaN);
    payload.appendFloat(usable ? roundUp(reader.ymax) : Number.NaN);
    payload.appendUint32(usable ? reader.wkbLength : 0);
    payload.appendByte(usable ? reader.type : 0);
    payload.appendByte(usable && reader.valid ? 1 : 0);
    if (usable) payload.append(reader.wkb, 0, reader.wkbLength);
    this.crs = usable ? reader.crs : "";
    this.place = NO_PLACE;
    if (usable && !reader.empty) {
      const altitude = altitudeRange(reader.wkb)?.[0];
      this.place = curveKey(this.#curve, (reader.xmin + reader.xmax) / 2, (reader.ymin + reader.ymax) / 2, altitude);
    }
    if (!usable) this.report.unusable++;
    else if (reader.problem === "range") this.report.impossibleLatitudes++;
    else if (!reader.valid) this.report.invalid++;
    return reader.problem && reader.reason;
  }
}
