import { altitudeRange, type Curve, curveKey, GeometryReader, roundDown, roundUp } from "../geometry/index.ts";
import type { ByteBuffer } from "../storage/index.ts";
import { NO_PLACE } from "./placement.ts";
import { GEOMETRY_HEADER } from "./quad-rows.ts";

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
  /** The subjects of the first few invalid ones. */
  invalidSubjects: string[];
}

export const MAX_EXAMPLES = 10;

export function emptyGeometryReport(): GeometryReport {
  return { unusable: 0, impossibleLatitudes: 0, invalid: 0, examples: [], invalidSubjects: [] };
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
    const at = payload.claim(GEOMETRY_HEADER.wkb);
    const header = payload.view;
    header.setFloat32(at, usable ? roundDown(reader.xmin) : Number.NaN, true);
    header.setFloat32(at + 4, usable ? roundDown(reader.ymin) : Number.NaN, true);
    header.setFloat32(at + 8, usable ? roundUp(reader.xmax) : Number.NaN, true);
    header.setFloat32(at + 12, usable ? roundUp(reader.ymax) : Number.NaN, true);
    header.setUint32(at + GEOMETRY_HEADER.wkbLength, usable ? reader.wkbLength : 0, true);
    header.setUint8(at + GEOMETRY_HEADER.type, usable ? reader.type : 0);
    header.setUint8(at + GEOMETRY_HEADER.valid, usable && reader.valid ? 1 : 0);
    if (usable) payload.appendViewed(reader.view, 0, reader.wkbLength);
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
