/** The dimension of what the shortcuts leave to GEOS: collections, empty parts, and malformed or collapsed ones. */
export const OPAQUE = -1;

const POINT = 1;
const LINE_STRING = 2;
const POLYGON = 3;
const COLLECTION = 7;
/** Within these magnitudes, products of coordinates neither overflow nor lose the sign of an orientation. */
const LARGEST_COORDINATE = 1e100;

/**
 * The x and y of a geometry as flat arrays, without repeated points. One instance is refilled for row after row.
 *
 * A path is a ring, a line or a point. Edge `i` joins vertices `i` and `i + 1`, if they are on the same path.
 * A path with one position stores it twice, so that it too has an edge.
 */
export class Outline {
  xy = new Float64Array(0);
  pathOf = new Int32Array(0);
  /** The first vertex of each path, then the number of vertices. */
  readonly pathStart: number[] = [0];
  /** For each ring, the path that is its polygon's shell. */
  readonly shellOf: number[] = [];
  vertexCount = 0;
  pathCount = 0;
  /** 0, 1, 2 or `OPAQUE`. */
  dimension = OPAQUE;
  /** A hole reaches beyond the box of its shell. GEOS takes that box for the polygon's, and overlooks the rest. */
  hasStrayHole = false;
  /** A ring is a single point. */
  hasCollapsedRing = false;
  xmin = Infinity;
  ymin = Infinity;
  xmax = -Infinity;
  ymax = -Infinity;
  private isPlain = true;

  /** Reads the little-endian ISO WKB in `view` from `start` to `end`. */
  protected read(view: DataView, start: number, end: number): void {
    this.reserve(((end - start) >> 3) + 2);
    this.vertexCount = 0;
    this.pathCount = 0;
    this.hasStrayHole = this.hasCollapsedRing = false;
    this.xmin = this.ymin = Infinity;
    this.xmax = this.ymax = -Infinity;
    this.isPlain = true;
    const isWhole = this.readGeometry(view, start, end) === end;
    const isInRange = this.magnitude < LARGEST_COORDINATE;
    if (!(isWhole && isInRange && this.isPlain && this.pathCount > 0)) this.dimension = OPAQUE;
  }

  get isEmpty(): boolean {
    return this.xmin > this.xmax;
  }

  /** The largest absolute coordinate. */
  get magnitude(): number {
    return Math.max(-this.xmin, this.xmax, -this.ymin, this.ymax);
  }

  isClosed(path: number): boolean {
    const first = 2 * this.pathStart[path];
    const last = 2 * this.pathStart[path + 1] - 2;
    return this.xy[first] === this.xy[last] && this.xy[first + 1] === this.xy[last + 1];
  }

  boxMeets(other: Outline): boolean {
    return this.xmin <= other.xmax && this.xmax >= other.xmin && this.ymin <= other.ymax && this.ymax >= other.ymin;
  }

  boxCovers(other: Outline): boolean {
    return this.xmin <= other.xmin && this.xmax >= other.xmax && this.ymin <= other.ymin && this.ymax >= other.ymax;
  }

  private reserve(vertices: number): void {
    if (vertices <= this.pathOf.length) return;
    const capacity = Math.max(vertices, 2 * this.pathOf.length);
    this.xy = new Float64Array(2 * capacity);
    this.pathOf = new Int32Array(capacity);
  }

  /** Each reader returns the position after what it read, or one beyond `end` if the bytes are malformed. */
  private readGeometry(view: DataView, start: number, end: number): number {
    if (start + 9 > end || view.getUint8(start) !== 1) return end + 1;
    const code = view.getUint32(start + 1, true);
    const type = code % 1000;
    const stride = code < 1000 ? 16 : code < 3000 ? 24 : 32;
    if (type < POINT || type > COLLECTION) return end + 1;
    if (type <= POLYGON) this.dimension = type - 1;
    if (type === POINT) return this.readPath(view, start + 5, 1, stride, end);
    const count = view.getUint32(start + 5, true);
    if (count === 0 || type === COLLECTION) this.isPlain = false;
    if (type === LINE_STRING) return this.readPath(view, start + 9, count, stride, end);
    if (type === POLYGON) return this.readRings(view, start + 9, count, stride, end);
    let at = start + 9;
    for (let member = 0; member < count && at <= end; member++) at = this.readGeometry(view, at, end);
    return at;
  }

  private readRings(view: DataView, start: number, count: number, stride: number, end: number): number {
    const shell = this.pathCount;
    let at = start;
    for (let ring = 0; ring < count; ring++) {
      if (at + 4 > end) return end + 1;
      const positions = view.getUint32(at, true);
      at = this.readPath(view, at + 4, positions, stride, end);
      if (positions < 4 || at > end || !this.isClosed(this.pathCount - 1)) this.isPlain = false;
      else this.shellOf[this.pathCount - 1] = shell;
    }
    if (count > 1 && this.isPlain && this.holesStray(shell)) this.hasStrayHole = true;
    return at;
  }

  private readPath(view: DataView, start: number, count: number, stride: number, end: number): number {
    const after = start + count * stride;
    if (after > end || count === 0) return after;
    const { xy, pathOf, pathCount: path, vertexCount: first } = this;
    let { xmin, ymin, xmax, ymax } = this;
    let vertex = first;
    for (let at = start, previousX = NaN, previousY = NaN; at < after; at += stride) {
      const x = view.getFloat64(at, true);
      const y = view.getFloat64(at + 8, true);
      if (x === previousX && y === previousY) continue;
      if (Number.isNaN(x + y)) this.isPlain = false;
      xy[2 * vertex] = previousX = x;
      xy[2 * vertex + 1] = previousY = y;
      pathOf[vertex++] = path;
      if (x < xmin) xmin = x;
      if (x > xmax) xmax = x;
      if (y < ymin) ymin = y;
      if (y > ymax) ymax = y;
    }
    if (vertex === first + 1) {
      if (this.dimension === 1) this.isPlain = false;
      if (this.dimension === 2) this.hasCollapsedRing = true;
      xy[2 * vertex] = xy[2 * first];
      xy[2 * vertex + 1] = xy[2 * first + 1];
      pathOf[vertex++] = path;
    }
    this.xmin = xmin;
    this.ymin = ymin;
    this.xmax = xmax;
    this.ymax = ymax;
    this.vertexCount = vertex;
    this.pathStart[++this.pathCount] = vertex;
    return after;
  }

  /** Whether the holes just read reach beyond the box of their shell. */
  private holesStray(shell: number): boolean {
    const holesStart = 2 * this.pathStart[shell + 1];
    for (let axis = 0; axis < 2; axis++) {
      let least = Infinity;
      let greatest = -Infinity;
      for (let at = 2 * this.pathStart[shell] + axis; at < holesStart; at += 2) {
        least = Math.min(least, this.xy[at]);
        greatest = Math.max(greatest, this.xy[at]);
      }
      for (let at = holesStart + axis; at < 2 * this.vertexCount; at += 2) {
        if (this.xy[at] < least || this.xy[at] > greatest) return true;
      }
    }
    return false;
  }
}
