import type { Box, Geometry, Path } from "../api/protocol.ts";
import { project } from "./mercator.ts";

/** A line, or a polygon with its holes. Each path is x, y, x, y… */
export interface Figure {
  isArea: boolean;
  paths: number[][];
  box: Box;
  /** All rows that have this very geometry. */
  rows: number[];
}

/** A result's geometries in Web Mercator. Plain arrays keep 100,000 of them cheap to paint and to search. */
export class Shapes {
  readonly points = { xs: [] as number[], ys: [] as number[], rows: [] as number[] };
  readonly figures: Figure[] = [];
  readonly box = emptyBox();
  readonly #rowsOf = new Map<Geometry, number[]>();

  static of(geometries: Geometry[]): Shapes {
    const shapes = new Shapes();
    for (const [at, geometry] of geometries.entries()) shapes.add(geometry, at);
    return shapes.finished();
  }

  get isEmpty(): boolean {
    return this.box[0] > this.box[2];
  }

  add(geometry: Geometry, row: number): void {
    if (geometry.type === "Point") this.#addPoint(geometry.coordinates, row);
    else if (geometry.type === "MultiPoint") for (const point of geometry.coordinates) this.#addPoint(point, row);
    else if (geometry.type === "GeometryCollection") for (const part of geometry.geometries) this.add(part, row);
    else if (this.#rowsOf.has(geometry)) this.#rowsOf.get(geometry)?.push(row);
    else {
      const rows = [row];
      this.#rowsOf.set(geometry, rows);
      for (const paths of partsOf(geometry)) this.#addFigure(paths, geometry.type.endsWith("Polygon"), rows);
    }
  }

  /** Orders the figures so that no area hides a line or a smaller area. */
  finished(): this {
    const size = ({ box, isArea }: Figure) => (isArea ? (box[2] - box[0]) * (box[3] - box[1]) : -1);
    this.figures.sort((a, b) => size(b) - size(a));
    this.#rowsOf.clear();
    return this;
  }

  #addPoint(position: number[], row: number): void {
    const [x, y] = project(position);
    if (!Number.isFinite(x + y)) return;
    this.points.xs.push(x);
    this.points.ys.push(y);
    this.points.rows.push(row);
    extend(this.box, x, y);
  }

  #addFigure(lines: Path[], isArea: boolean, rows: number[]): void {
    const box = emptyBox();
    const paths = lines.map((line) => {
      const path: number[] = [];
      for (const position of line) {
        const [x, y] = project(position);
        extend(box, x, y);
        path.push(x, y);
      }
      return path;
    });
    if (!box.every(Number.isFinite)) return;
    this.figures.push({ isArea, paths, box, rows });
    extend(this.box, box[0], box[1]);
    extend(this.box, box[2], box[3]);
  }
}

function partsOf(geometry: Geometry): Path[][] {
  if (geometry.type === "MultiPolygon") return geometry.coordinates;
  if (geometry.type === "Polygon") return [geometry.coordinates];
  if (geometry.type === "MultiLineString") return geometry.coordinates.map((line) => [line]);
  return geometry.type === "LineString" ? [[geometry.coordinates]] : [];
}

function emptyBox(): Box {
  return [Infinity, Infinity, -Infinity, -Infinity];
}

function extend(box: Box, x: number, y: number): void {
  box[0] = Math.min(box[0], x);
  box[1] = Math.min(box[1], y);
  box[2] = Math.max(box[2], x);
  box[3] = Math.max(box[3], y);
}
