import type { Surface } from "./surface.ts";

/** Pixels of the canvas, as x, y, x, y…, for each colour. */
export type Dots = { colour: string; places: number[] }[];

/** Beyond this many, a call to the canvas for each dot is too slow. */
const MOST_CIRCLES = 4000;

/** The more dots there are, the smaller they get. */
export function paintDots(surface: Surface, dots: Dots, outline: string): void {
  const count = dots.reduce((sum, { places }) => sum + places.length / 2, 0);
  if (count > MOST_CIRCLES)
    stampDots(surface, dots, (count > 40_000 ? 1.1 : count > 12_000 ? 1.6 : 2.2) * surface.density);
  else drawCircles(surface, dots, (count > 1500 ? 3.4 : count > 200 ? 4 : 5) * surface.density, outline);
}

function drawCircles({ context, density }: Surface, dots: Dots, radius: number, outline: string): void {
  context.strokeStyle = outline;
  context.lineWidth = 0.8 * density;
  for (const { colour, places } of dots) {
    context.fillStyle = colour;
    for (let at = 0; at < places.length; at += 2) {
      context.beginPath();
      context.arc(places[at], places[at + 1], radius, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
  }
}

/** Writes the pixels itself. */
function stampDots({ context }: Surface, dots: Dots, radius: number): void {
  const { width, height } = context.canvas;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const reach = Math.floor(radius);
  const disc: number[] = [];
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) if (Math.hypot(x, y) <= radius) disc.push(y * width + x);
  }
  for (const { colour, places } of dots) {
    const channels = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
    const [pixel] = new Uint32Array(Uint8Array.of(...channels, 235).buffer);
    for (let at = 0; at < places.length; at += 2) {
      const x = Math.floor(places[at]);
      const y = Math.floor(places[at + 1]);
      if (x < reach || y < reach || x >= width - reach || y >= height - reach) continue;
      for (const step of disc) pixels[y * width + x + step] = pixel;
    }
  }
  // Put straight onto the surface, the empty pixels would wipe out the layers below.
  const sheet = new OffscreenCanvas(width, height);
  sheet.getContext("2d")?.putImageData(image, 0, 0);
  context.drawImage(sheet, 0, 0);
}
