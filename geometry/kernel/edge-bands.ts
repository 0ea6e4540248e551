import type { Outline } from "./outline.ts";

/** The edges of an outline by horizontal band: those of one band are all that a horizontal ray in it can meet. */
export class EdgeBands {
  /** The edges of band `b`, ascending, run from `starts[b]` to `starts[b + 1]`. */
  readonly edges: Int32Array;
  readonly starts: Int32Array;
  private readonly ymin: number;
  private readonly scale: number;

  constructor(outline: Outline) {
    const height = outline.ymax - outline.ymin;
    // Tall edges are listed in many bands, so they get fewer: there are at most three entries an edge on average.
    const bands = Math.ceil((2 * outline.vertexCount) / (1 + totalRise(outline) / height));
    this.ymin = outline.ymin;
    this.scale = Number.isFinite(bands / height) ? bands / height : 0;
    this.starts = new Int32Array(this.bandOf(outline.ymax) + 3);
    this.distribute(outline, undefined);
    for (let band = 1; band < this.starts.length; band++) this.starts[band] += this.starts[band - 1];
    this.edges = new Int32Array(this.starts[this.starts.length - 1]);
    this.distribute(outline, this.edges);
  }

  /** `y` must be within the outline's box. */
  bandOf(y: number): number {
    return ((y - this.ymin) * this.scale) | 0;
  }

  /** One pass of a counting sort: counts each band's edges, or, given the array, places them. */
  private distribute({ xy, pathOf, vertexCount }: Outline, edges: Int32Array | undefined): void {
    const starts = this.starts;
    for (let edge = 0; edge < vertexCount - 1; edge++) {
      if (pathOf[edge] !== pathOf[edge + 1]) continue;
      const from = this.bandOf(xy[2 * edge + 1]);
      const to = this.bandOf(xy[2 * edge + 3]);
      for (let band = Math.min(from, to), last = Math.max(from, to); band <= last; band++) {
        if (edges) edges[starts[band + 1]++] = edge;
        else starts[band + 2]++;
      }
    }
  }
}

function totalRise({ xy, pathOf, vertexCount }: Outline): number {
  let rise = 0;
  for (let edge = 0; edge < vertexCount - 1; edge++) {
    if (pathOf[edge] === pathOf[edge + 1]) rise += Math.abs(xy[2 * edge + 3] - xy[2 * edge + 1]);
  }
  return rise;
}
