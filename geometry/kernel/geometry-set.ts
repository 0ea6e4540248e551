import { indexBox } from "../crs/index-box.ts";
import { CRS84, type Geometry } from "../geometry.ts";
import { HEADER_BYTES } from "../wkb.ts";
import { releaseFromGeos } from "./geos-relate.ts";
import { LARGE_SHAPE_BYTES, Shape } from "./shape.ts";
import { SpatialIndex } from "./spatial-index.ts";

export interface GeometrySource {
  wkb: Uint8Array;
  /** Where each row's WKB starts, then where the last ends. An empty range is a row with no usable geometry. */
  offsets: Uint32Array;
  /** One for all rows, or one for each. */
  crs: string | readonly string[];
  index: SpatialIndex;
}

/** One side of a join. */
export interface Side {
  set: GeometrySet;
  /** One byte a row; those that are not zero take part. If it is absent, all do. */
  rows?: Uint8Array;
  /** The same rows as a list, when they are few: that spares a pass over the whole mask or index. */
  few?: readonly number[];
}

const [POINT_Z, POINT_ZM] = [1001, 3001];
const MAX_KEPT_BYTES = 128 * 2 ** 20;

/** An estimate of the memory of a shape with its indexes. */
function keptBytesOf(shape: Shape): number {
  return 4096 + 7 * shape.wkbLength;
}

/** The CRS of all rows, if they have the same. */
function sharedSystem(crs: GeometrySource["crs"]): string | undefined {
  if (typeof crs !== "string" && crs.some((other) => other !== crs[0])) return undefined;
  const shared = typeof crs === "string" ? crs : (crs[0] ?? CRS84);
  // Every pair compares it with the constant, and a copy read from a file would be compared letter by letter.
  return shared === CRS84 ? CRS84 : shared;
}

/** Numbered geometries with their index: a partition, or a batch. It keeps the indexes of its most used rows. */
export class GeometrySet {
  readonly rowCount: number;
  readonly index: SpatialIndex;
  readonly view: DataView;
  readonly offsets: Uint32Array;
  readonly crs: string | readonly string[];
  private readonly wkb: Uint8Array;
  /** Oldest first. */
  private readonly kept = new Map<number, Shape>();
  private keptBytes = 0;

  constructor({ wkb, offsets, crs, index }: GeometrySource) {
    if (offsets.length !== index.rowCount + 1) {
      throw new Error(`An index of ${index.rowCount} rows does not fit ${offsets.length - 1} geometries`);
    }
    this.rowCount = index.rowCount;
    this.index = index;
    this.view = new DataView(wkb.buffer, wkb.byteOffset, wkb.length);
    this.offsets = offsets;
    this.crs = sharedSystem(crs) ?? crs;
    this.wkb = wkb;
  }

  static of(geometries: readonly (Pick<Geometry, "wkb" | "crs"> | undefined)[]): GeometrySet {
    const offsets = new Uint32Array(geometries.length + 1);
    const boxes = new Float64Array(4 * geometries.length).fill(Number.NaN);
    const wkb = new Uint8Array(geometries.reduce((bytes, geometry) => bytes + (geometry?.wkb.length ?? 0), 0));
    for (let row = 0; row < geometries.length; row++) {
      const geometry = geometries[row];
      offsets[row + 1] = offsets[row] + (geometry?.wkb.length ?? 0);
      if (!geometry) continue;
      wkb.set(geometry.wkb, offsets[row]);
      boxes.set(indexBox(geometry), 4 * row);
    }
    const usual = geometries.find((geometry) => geometry)?.crs ?? CRS84;
    const crs = Array.from(geometries, (geometry) => geometry?.crs ?? usual);
    return new GeometrySet({ wkb, offsets, crs, index: SpatialIndex.build(boxes) });
  }

  /** The memory held now. It grows as rows are indexed, by at most 128 MiB. */
  get byteLength(): number {
    return this.wkb.length + this.offsets.byteLength + this.index.byteLength + this.keptBytes;
  }

  geometry(row: number): { wkb: Uint8Array; crs: string } | undefined {
    if (!this.hasGeometry(row)) return undefined;
    return { wkb: this.wkb.subarray(this.offsets[row], this.offsets[row + 1]), crs: this.crsOf(row) };
  }

  hasGeometry(row: number): boolean {
    return this.offsets[row + 1] > this.offsets[row];
  }

  /** NaN unless the row is a point with an altitude. */
  pointAltitude(row: number): number {
    const start = this.offsets[row];
    const type = this.hasGeometry(row) ? this.view.getUint16(start + 1, true) : 0;
    return type === POINT_Z || type === POINT_ZM ? this.view.getFloat64(start + HEADER_BYTES + 16, true) : Number.NaN;
  }

  /** A row as a shape: read into `scratch` if it is small, and otherwise kept. */
  shape(row: number, scratch: Shape): Shape {
    const start = this.offsets[row];
    const end = this.offsets[row + 1];
    return end - start < LARGE_SHAPE_BYTES ? scratch.load(this.view, start, end, this.crsOf(row)) : this.keptShape(row);
  }

  /** A row as a shape whose indexes outlive the join. */
  keptShape(row: number): Shape {
    const known = this.kept.get(row);
    if (known) return known;
    const shape = new Shape().load(this.view, this.offsets[row], this.offsets[row + 1], this.crsOf(row));
    // Half goes at once, since a map is slow to find its first entry after many single deletions.
    if (this.keptBytes + keptBytesOf(shape) > MAX_KEPT_BYTES) this.shrinkTo(MAX_KEPT_BYTES / 2);
    this.kept.set(row, shape);
    this.keptBytes += keptBytesOf(shape);
    return shape;
  }

  /** Frees the derived forms. The set stays usable, and would build them again. */
  dispose(): void {
    this.shrinkTo(0);
  }

  private crsOf(row: number): string {
    return typeof this.crs === "string" ? this.crs : this.crs[row];
  }

  private shrinkTo(bytes: number): void {
    for (const [row, shape] of this.kept) {
      if (this.keptBytes <= bytes) return;
      releaseFromGeos(shape);
      this.kept.delete(row);
      this.keptBytes -= keptBytesOf(shape);
    }
  }
}
