import type { Colouring } from "../results/colouring.ts";
import { type Dots, paintDots } from "./dots.ts";
import { worldOffsets } from "./mercator.ts";
import type { Figure, Shapes } from "./shapes.ts";
import { type Surface, shifted, shows, trace } from "./surface.ts";

export interface Drawing {
  shapes: Shapes;
  colouring: Colouring;
  isShown(row: number): boolean;
}

/** In pixels of CSS. A smaller figure would vanish, or cost more than it shows. */
const SMALLEST_FIGURE = 2.5;
const MOST_OUTLINES = 5000;

export function paintDrawing(whole: Surface, drawing: Drawing, outline: string): void {
  const { shapes, colouring, isShown } = drawing;
  const { classes, classOfRow } = colouring;
  const dots: Dots = classes.map(({ colour }) => ({ colour, places: [] }));
  for (const offset of worldOffsets(shapes.box, whole.extent)) {
    const surface = shifted(whole, offset);
    paintFigures(surface, drawing, outline);
    const [west, south, east, north] = surface.extent;
    const { xs, ys, rows } = shapes.points;
    for (let at = 0; at < rows.length; at++) {
      if (xs[at] < west || xs[at] > east || ys[at] < south || ys[at] > north || !isShown(rows[at])) continue;
      dots[classOfRow[rows[at]]].places.push((xs[at] - west) * surface.scale, (north - ys[at]) * surface.scale);
    }
  }
  paintDots(whole, dots, outline);
}

function paintFigures(surface: Surface, { shapes, colouring, isShown }: Drawing, outline: string): void {
  const { context, extent, scale, density } = surface;
  const inView = shapes.figures.filter((figure) => shows(surface, figure));
  const isCrowded = inView.length > MOST_OUTLINES;
  const smallest = SMALLEST_FIGURE * density;
  let colour = "";
  context.save();
  context.lineJoin = isCrowded ? "bevel" : "round";
  for (const figure of inView) {
    const row = figure.rows.find(isShown);
    if (row === undefined) continue;
    const own = colouring.classes[colouring.classOfRow[row]].colour;
    if (own !== colour) context.fillStyle = colour = own;
    context.globalAlpha = figure.isArea ? 0.72 : 1;
    const { box } = figure;
    if (Math.max(box[2] - box[0], box[3] - box[1]) * scale < smallest) {
      const side = 0.8 * smallest;
      context.fillRect((box[0] - extent[0]) * scale - side / 4, (extent[3] - box[3]) * scale - side / 4, side, side);
      continue;
    }
    trace(surface, figure);
    if (figure.isArea) context.fill("evenodd");
    if (figure.isArea && isCrowded) continue;
    context.strokeStyle = figure.isArea ? outline : colour;
    context.lineWidth = (figure.isArea ? 0.7 : isCrowded ? 1 : 2) * density;
    context.stroke();
  }
  context.restore();
}

/** Outlines shapes in a colour, with a halo that sets it off from anything below. */
export function paintOutline(whole: Surface, shapes: Shapes, colour: string, halo: string): void {
  const { context, scale, density } = whole;
  const stroke = () => {
    for (const [style, width] of [[halo, 4.5] as const, [colour, 2] as const]) {
      context.strokeStyle = style;
      context.lineWidth = width * density;
      context.stroke();
    }
  };
  context.lineJoin = "round";
  for (const offset of worldOffsets(shapes.box, whole.extent)) {
    const surface = shifted(whole, offset);
    for (const figure of shapes.figures.filter((one: Figure) => shows(surface, one))) {
      trace(surface, figure);
      stroke();
    }
    const { xs, ys } = shapes.points;
    for (let at = 0; at < xs.length; at++) {
      context.beginPath();
      context.arc(
        (xs[at] - surface.extent[0]) * scale,
        (surface.extent[3] - ys[at]) * scale,
        8 * density,
        0,
        2 * Math.PI,
      );
      stroke();
    }
  }
}
