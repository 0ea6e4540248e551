import type { Outline } from "./outline.ts";

/** A cell holds one of these, or one more than the location of all its points. */
export const UNVISITED = 0;
export const CROSSED = 4;

/** Edges are widened by this share of a cell, far more than any rounding in the mapping to cells. */
const MARGIN = 1e-6;
const MAX_SIDE = 4096;
/** Looking at more cells than this costs more than asking the edge tree. */
const MAX_CELLS_PER_BOX = 256;

/** A grid over an outline's box that marks the cells its edges cross. All points of any other cell lie alike. */
export class CellCover {
  readonly cells: Uint8Array;
  private readonly columns: number;
  private readonly rows: number;
  private readonly xmin: number;
  private readonly ymin: number;
  private readonly xScale: number;
  private readonly yScale: number;

  constructor(outline: Outline, cellCount: number) {
    const width = outline.xmax - outline.xmin;
    const height = outline.ymax - outline.ymin;
    this.columns = sideLength(Math.min(cellCount, Math.sqrt((cellCount * width) / height)));
    this.rows = sideLength(cellCount / this.columns);
    this.xmin = outline.xmin;
    this.ymin = outline.ymin;
    this.xScale = scaleOf(this.columns, width);
    this.yScale = scaleOf(this.rows, height);
    this.cells = new Uint8Array(this.columns * this.rows);
    const { xy, pathOf } = outline;
    for (let edge = 0; edge < outline.vertexCount - 1; edge++) {
      if (pathOf[edge] === pathOf[edge + 1]) this.markEdge(xy, 2 * edge);
    }
  }

  /** The point must be within the outline's box. */
  cellOf(x: number, y: number): number {
    return (((y - this.ymin) * this.yScale) | 0) * this.columns + (((x - this.xmin) * this.xScale) | 0);
  }

  /** Records the state of an unvisited cell, and of the neighbours in its row that no edge parts from it. */
  settle(cell: number, state: number): void {
    const cells = this.cells;
    const rowStart = cell - (cell % this.columns);
    for (let at = cell; at < rowStart + this.columns && cells[at] === UNVISITED; at++) cells[at] = state;
    for (let at = cell - 1; at >= rowStart && cells[at] === UNVISITED; at--) cells[at] = state;
  }

  /** True only if no edge meets the box of `other`, which must meet the outline's box. */
  isClearOf(other: Outline): boolean {
    const { cells, columns } = this;
    const west = Math.max(0, (other.xmin - this.xmin) * this.xScale) | 0;
    const south = Math.max(0, (other.ymin - this.ymin) * this.yScale) | 0;
    const east = Math.min(columns - 1, (other.xmax - this.xmin) * this.xScale) | 0;
    const north = Math.min(this.rows - 1, (other.ymax - this.ymin) * this.yScale) | 0;
    if ((east - west + 1) * (north - south + 1) > MAX_CELLS_PER_BOX) return false;
    for (let row = south; row <= north; row++) {
      for (let cell = row * columns + west, last = row * columns + east; cell <= last; cell++) {
        if (cells[cell] === CROSSED) return false;
      }
    }
    return true;
  }

  private markEdge(xy: Float64Array, at: number): void {
    const low = xy[at + 1] <= xy[at + 3] ? at : at + 2;
    const high = 2 * at + 2 - low;
    const u0 = (xy[low] - this.xmin) * this.xScale;
    const v0 = (xy[low + 1] - this.ymin) * this.yScale;
    const u1 = (xy[high] - this.xmin) * this.xScale;
    const v1 = (xy[high + 1] - this.ymin) * this.yScale;
    // The slope of a nearly level edge is imprecise, so such an edge marks its whole box.
    const isLevel = v1 - v0 < 1;
    const slope = (u1 - u0) / (v1 - v0);
    for (let row = (v0 - MARGIN) | 0, lastRow = (v1 + MARGIN) | 0; row <= lastRow; row++) {
      const entry = isLevel ? u0 : u0 + slope * (Math.max(v0, row - MARGIN) - v0);
      const exit = isLevel ? u1 : u0 + slope * (Math.min(v1, row + 1 + MARGIN) - v0);
      const first = row * this.columns + ((Math.min(entry, exit) - MARGIN) | 0);
      const last = row * this.columns + ((Math.max(entry, exit) + MARGIN) | 0);
      for (let cell = first; cell <= last; cell++) this.cells[cell] = CROSSED;
    }
  }
}

function sideLength(wanted: number): number {
  return wanted > 1 ? Math.min(MAX_SIDE, Math.ceil(wanted)) | 0 : 1;
}

/** The far side of the box maps to just inside the last cell, so that no index needs clamping. */
function scaleOf(cells: number, extent: number): number {
  const scale = (cells - 0.01) / extent;
  return Number.isFinite(scale) ? scale : 0;
}
