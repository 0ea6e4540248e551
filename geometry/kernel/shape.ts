import { GEO } from "../../rdf/index.ts";
import { sameCoordinates } from "../crs/registry.ts";
import { transformGeometry } from "../crs/transform.ts";
import { CRS84, type Geometry, GeometryError } from "../geometry.ts";
import type { BoxTree } from "./box-tree.ts";
import { CellCover, CROSSED, UNVISITED } from "./cell-cover.ts";
import { EdgeBands } from "./edge-bands.ts";
import { buildEdgeTree, collectEdges } from "./edge-tree.ts";
import type { IntList } from "./int-list.ts";
import { BOUNDARY, EXTERIOR, INTERIOR, type Location } from "./matrix.ts";
import { isCounterClockwise } from "./orientation.ts";
import { OPAQUE, Outline } from "./outline.ts";
import { locatePoint } from "./point-location.ts";
import type { Window } from "./window.ts";

/** A geometry with this much WKB is worth a shape of its own, kept between uses. Smaller ones are read afresh. */
export const LARGE_SHAPE_BYTES = 2048;

/** An index costs about as much as this many passes over the edges, so it is built after that many. */
const SCANS_BEFORE_INDEX = 6;
const MIN_INDEXED_VERTICES = 24;
const PROBES_BEFORE_COVER = 32;
const NO_BYTES = new DataView(new ArrayBuffer(0));

/** An outline that answers questions, and builds indexes as their number justifies. No index changes an answer. */
export class Shape extends Outline {
  crs = "";
  /** This geometry in the other CRSs that it has been compared in. */
  images: Map<string, Shape> | undefined = undefined;
  /** What `sagOf` found, or -1 until it is asked. */
  sag = -1;
  private asGeometry: Geometry | undefined = undefined;
  /** The last CRS that it turned out to have no place in. */
  private beyondCrs: string | undefined = undefined;
  private view: DataView = NO_BYTES;
  private start = 0;
  private end = 0;
  private bands: EdgeBands | undefined = undefined;
  private edgeTree: BoxTree | undefined = undefined;
  private cover: CellCover | undefined = undefined;
  /** By ring, whether the interior is on its left; or by line end, whether it is on the boundary. */
  private pathFacts: (boolean | undefined)[] | undefined = undefined;
  private pointScans = 0;
  private boxScans = 0;
  private probes = 0;
  private probesAtNextCover = PROBES_BEFORE_COVER;

  load(view: DataView, start: number, end: number, crs: string): this {
    this.read(view, start, end);
    this.view = view;
    this.start = start;
    this.end = end;
    this.crs = crs;
    this.sag = -1;
    this.beyondCrs = undefined;
    this.asGeometry = this.images = this.bands = this.edgeTree = this.cover = this.pathFacts = undefined;
    this.pointScans = this.boxScans = this.probes = 0;
    this.probesAtNextCover = PROBES_BEFORE_COVER;
    return this;
  }

  loadBytes(wkb: Uint8Array, crs: string): this {
    return this.load(new DataView(wkb.buffer, wkb.byteOffset, wkb.length), 0, wkb.length, crs);
  }

  get wkb(): Uint8Array {
    return new Uint8Array(this.view.buffer, this.view.byteOffset + this.start, this.wkbLength);
  }

  get wkbLength(): number {
    return this.end - this.start;
  }

  /** A point or a short line builds none, so keeping it would only give the garbage collector work. */
  get gainsFromIndexes(): boolean {
    return this.dimension === 2 || this.dimension === OPAQUE || this.vertexCount > MIN_INDEXED_VERTICES;
  }

  /** The same object each time, since measures cache their own forms by its identity. */
  get geometry(): Geometry {
    this.asGeometry ??= { wkb: this.wkb, crs: this.crs, datatype: GEO.wktLiteral };
    return this.asGeometry;
  }

  /** Where this shape is related to a second: in its own CRS, or in CRS84 if the second is too far off for that. */
  crsWith(second: Shape): string {
    if (second.crs === this.crs) return this.crs;
    if (second.beyondCrs === this.crs) return CRS84;
    try {
      second.inCrs(this.crs);
      return this.crs;
    } catch (error) {
      if (!(error instanceof GeometryError && error.problem === "range")) throw error;
      second.beyondCrs = this.crs;
      return CRS84;
    }
  }

  /** This shape in the coordinates of a CRS. Throws `GeometryError` if it has no place there. */
  inCrs(crs: string): Shape {
    if (this.crs === crs || sameCoordinates(this.crs, crs)) return this;
    this.images ??= new Map();
    const image = this.images.get(crs) ?? new Shape().loadBytes(transformGeometry(this.geometry, crs).wkb, crs);
    this.images.set(crs, image);
    return image;
  }

  locate(x: number, y: number): Location {
    if (!(x >= this.xmin && x <= this.xmax && y >= this.ymin && y <= this.ymax)) return EXTERIOR;
    const cover = this.probeCover();
    if (!cover) return this.locateExactly(x, y);
    const cell = cover.cellOf(x, y);
    const state = cover.cells[cell];
    if (state !== CROSSED && state !== UNVISITED) return (state - 1) as Location;
    const location = this.locateExactly(x, y);
    if (state === UNVISITED) cover.settle(cell, location + 1);
    return location;
  }

  /** True only if no edge meets the box of `other`, which must meet this shape's box. */
  isClearOf(other: Outline): boolean {
    return this.isStrictlyInsideRectangle(other) || (this.probeCover()?.isClearOf(other) ?? false);
  }

  /** Replaces the contents of `found` by the edges whose boxes meet the window. */
  edgesIn(window: Window, found: IntList): void {
    if (this.vertexCount > MIN_INDEXED_VERTICES && !this.edgeTree && ++this.boxScans > SCANS_BEFORE_INDEX) {
      this.edgeTree = buildEdgeTree(this);
    }
    collectEdges(this, this.edgeTree, window, found);
  }

  hasInteriorOnLeft(ring: number): boolean {
    this.pathFacts ??= new Array(this.pathCount);
    this.pathFacts[ring] ??= isCounterClockwise(this, ring) === (this.shellOf[ring] === ring);
    return this.pathFacts[ring];
  }

  /** Where the first (0) or last (1) vertex of a line lies in this shape. */
  locateEnd(line: number, end: number): Location {
    if (this.pathCount === 1) return this.isClosed(0) ? INTERIOR : BOUNDARY;
    const at = 2 * (this.pathStart[line + end] - end);
    this.pathFacts ??= new Array(2 * this.pathCount);
    this.pathFacts[2 * line + end] ??= this.locateExactly(this.xy[at], this.xy[at + 1]) === BOUNDARY;
    return this.pathFacts[2 * line + end] ? BOUNDARY : INTERIOR;
  }

  private locateExactly(x: number, y: number): Location {
    if (this.vertexCount > MIN_INDEXED_VERTICES && !this.bands && ++this.pointScans > SCANS_BEFORE_INDEX) {
      this.bands = new EdgeBands(this);
    }
    return locatePoint(this, this.bands, x, y);
  }

  /** Counts a use of the cover, which is rebuilt finer as the uses mount. */
  private probeCover(): CellCover | undefined {
    if (this.probesAtNextCover > 0 && ++this.probes > this.probesAtNextCover) this.refineCover();
    return this.cover;
  }

  private refineCover(): void {
    const finest = Math.max(16_384, 32 * this.vertexCount);
    const cells = Math.min(finest, 8 * Math.max(this.probes, this.vertexCount));
    this.cover = new CellCover(this, cells);
    this.probesAtNextCover = cells === finest ? 0 : 2 * cells;
  }

  /** A rectangle has its edges on its box, so whatever is strictly inside that box is clear of them. */
  private isStrictlyInsideRectangle(other: Outline): boolean {
    if (this.vertexCount !== 5 || this.pathCount !== 1) return false;
    const { xy, xmin, ymin, xmax, ymax } = this;
    if (!(other.xmin > xmin && other.xmax < xmax && other.ymin > ymin && other.ymax < ymax)) return false;
    for (let at = 0; at < 8; at += 2) {
      const isUpright = xy[at] === xy[at + 2] && (xy[at] === xmin || xy[at] === xmax);
      const isLevel = xy[at + 1] === xy[at + 3] && (xy[at + 1] === ymin || xy[at + 1] === ymax);
      if (!isUpright && !isLevel) return false;
    }
    return true;
  }
}
