import type { Chart } from "./findings.ts";
import { duration } from "./units.ts";

const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7"];
const WIDTH = 860;
const LABEL_WIDTH = 340;
const BAR_WIDTH = 440;
const BAR_HEIGHT = 12;
const GROUP_GAP = 8;
const HEADER_HEIGHT = 56;

/** Horizontal bars on a logarithmic scale, since one chart holds both milliseconds and minutes. */
export function barChart({ title, engines, groups }: Chart): string {
  const times = groups.flatMap((group) => group.times).filter((time) => time !== null);
  const origin = Math.min(...times) / 2;
  const lengthOf = (time: number) => (BAR_WIDTH * Math.log(time / origin)) / Math.log(Math.max(...times) / origin);
  const groupHeight = engines.length * BAR_HEIGHT + GROUP_GAP;
  const height = HEADER_HEIGHT + groups.length * groupHeight;
  const legend = engines.map((engine, index) => bar(LABEL_WIDTH + index * 110, 30, BAR_HEIGHT, index, engine));
  const bars = groups.flatMap(({ label, times }, group) => {
    const top = HEADER_HEIGHT + group * groupHeight;
    return [
      text(LABEL_WIDTH - 8, top + groupHeight / 2, label, ' text-anchor="end"'),
      ...times.flatMap((time, engine) =>
        time === null ? [] : bar(LABEL_WIDTH, top + engine * BAR_HEIGHT, lengthOf(time), engine, duration(time)),
      ),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="11">`,
    `<title>${escaped(title)}</title>`,
    '<rect width="100%" height="100%" fill="white"/>',
    text(8, 18, `${title}: warm time on a logarithmic scale; shorter is better`, ' font-size="13" font-weight="bold"'),
    ...legend,
    ...bars,
    "</svg>\n",
  ].join("\n");
}

function bar(x: number, y: number, length: number, engine: number, caption: string): string {
  const width = Math.round(length);
  const box = `<rect x="${x}" y="${y}" width="${width}" height="${BAR_HEIGHT - 1}" fill="${COLOURS[engine]}"/>`;
  return box + text(x + width + 4, y + BAR_HEIGHT - 2, caption);
}

function text(x: number, y: number, content: string, attributes = ""): string {
  return `<text x="${x}" y="${y}"${attributes}>${escaped(content)}</text>`;
}

function escaped(content: string): string {
  return content.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}
