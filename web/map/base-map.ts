import Polygon from "ol/geom/Polygon.js";
import type { Country } from "../api/protocol.ts";
import { worldOffsets } from "./mercator.ts";
import { type Figure, Shapes } from "./shapes.ts";
import { type Surface, shifted, shows, trace } from "./surface.ts";

export const MAP_COLOURS = {
  light: {
    land: "#fbfaf6",
    border: "#bfc8cc",
    name: "#4d5b64",
    halo: "#ffffffd0",
    outline: "#22333d99",
    mark: "#111c24",
  },
  dark: {
    land: "#232f39",
    border: "#40505d",
    name: "#c2ced6",
    halo: "#101920c8",
    outline: "#0b1218cc",
    mark: "#ffffff",
  },
};

type Colours = typeof MAP_COLOURS.light;

export class BaseMap {
  readonly #shapes: Shapes;
  /** On the largest part of each country, the largest first. */
  readonly #names: { name: string; x: number; y: number; room: number }[] = [];

  constructor(countries: Country[]) {
    this.#shapes = Shapes.of(countries.map(({ geometry }) => geometry));
    const named = new Set<number>();
    for (const figure of this.#shapes.figures) {
      const [row] = figure.rows;
      if (!named.has(row)) this.#names.push({ name: countries[row].name, ...roomIn(figure) });
      named.add(row);
    }
  }

  paintLand(whole: Surface, colours: Colours): void {
    const { context, density } = whole;
    context.fillStyle = colours.land;
    context.strokeStyle = colours.border;
    context.lineWidth = 0.7 * density;
    for (const offset of worldOffsets(this.#shapes.box, whole.extent)) {
      const surface = shifted(whole, offset);
      for (const figure of this.#shapes.figures.filter((one) => shows(surface, one))) {
        trace(surface, figure);
        context.fill("evenodd");
        context.stroke();
      }
    }
  }

  /** Names the countries that have room for it. */
  paintNames({ context, extent, scale, density }: Surface, colours: Colours): void {
    context.font = `500 ${11 * density}px system-ui, sans-serif`;
    context.textAlign = "center";
    context.textBaseline = "middle";
    context.lineJoin = "round";
    context.lineWidth = 2.5 * density;
    context.fillStyle = colours.name;
    context.strokeStyle = colours.halo;
    for (const { name, x, y, room } of this.#names) {
      if (room * scale < 40 * density || room * scale < context.measureText(name).width * 1.1) continue;
      for (const offset of worldOffsets([x, y, x, y], extent)) {
        const place = [(x + offset - extent[0]) * scale, (extent[3] - y) * scale] as const;
        context.strokeText(name, ...place);
        context.fillText(name, ...place);
      }
    }
  }
}

function roomIn({ paths: [shell] }: Figure) {
  const [x, y, room] = new Polygon(shell, "XY", [shell.length]).getInteriorPoint().getCoordinates();
  return { x, y, room };
}
