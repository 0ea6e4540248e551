import ImageLayer from "ol/layer/Image.js";
import ImageCanvas from "ol/source/ImageCanvas.js";
import type { Figure } from "./shapes.ts";

/** A canvas that covers part of the map. */
export interface Surface {
  context: CanvasRenderingContext2D;
  extent: number[];
  /** Pixels of the canvas for a metre of the map, and for a pixel of CSS. */
  scale: number;
  density: number;
}

/** While the map moves, OpenLayers only shifts the last picture, so its pace does not depend on what is painted. */
export function paintedLayer(paint: (surface: Surface) => void, className?: string): ImageLayer<ImageCanvas> {
  const canvas = document.createElement("canvas");
  const source = new ImageCanvas({
    ratio: 1.25,
    // The picture seldom lies on whole pixels, and smoothing would blur it.
    interpolate: false,
    canvasFunction(extent, resolution, density, [width, height]) {
      [canvas.width, canvas.height] = [Math.max(1, Math.round(width)), Math.max(1, Math.round(height))];
      const context = canvas.getContext("2d");
      if (context) paint({ context, extent, scale: density / resolution, density });
      return canvas;
    },
  });
  return new ImageLayer({ source, className });
}

export function shifted(surface: Surface, offset: number): Surface {
  const [west, south, east, north] = surface.extent;
  return { ...surface, extent: [west - offset, south, east - offset, north] };
}

export function shows({ extent }: Surface, { box }: Figure): boolean {
  return box[0] <= extent[2] && box[2] >= extent[0] && box[1] <= extent[3] && box[3] >= extent[1];
}

/** Makes the figure the current path, without the vertices that fall on the pixel before. */
export function trace({ context, extent, scale }: Surface, { paths, isArea }: Figure): void {
  context.beginPath();
  for (const path of paths) {
    let [lastX, lastY] = [Infinity, Infinity];
    for (let at = 0; at < path.length; at += 2) {
      const x = (path[at] - extent[0]) * scale;
      const y = (extent[3] - path[at + 1]) * scale;
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1.2 && at + 2 < path.length) continue;
      if (at === 0) context.moveTo(x, y);
      else context.lineTo(x, y);
      lastX = x;
      lastY = y;
    }
    if (isArea) context.closePath();
  }
}
