// Draws recall and precision over the verifications, beside the best order and what chance would give.
import { escapeXmlText } from "../../rdf/index.ts";
import type { Evaluation } from "../options.ts";

interface Series {
  name: string;
  style: string;
  curve: Evaluation["curve"];
}

const PLOT = { width: 320, height: 220, left: 56, top: 36 };
const PANEL_WIDTH = 410;
const HEIGHT = 340;
const TICKS = [0, 0.25, 0.5, 0.75, 1];

export function drawCurves(curve: Evaluation["curve"], qualifying: number, candidates: number, method: string): string {
  const along = (found: (done: number) => number): Series["curve"] => curve.map(([done]) => [done, found(done)]);
  const series: Series[] = [
    {
      name: "optimum",
      style: 'stroke="#009e73" stroke-dasharray="7 4"',
      curve: along((done) => Math.min(done, qualifying)),
    },
    {
      name: "chance",
      style: 'stroke="#777" stroke-dasharray="2 4"',
      curve: along((done) => (done * qualifying) / (candidates || 1)),
    },
    { name: method, style: 'stroke="#0072b2"', curve },
  ];
  const [verifications] = curve[curve.length - 1];
  const legend = series.map(({ name, style }, at) => {
    const [x, y] = [PLOT.left + 130 * at, HEIGHT - 18];
    return `<path d="M${x} ${y}h28" stroke-width="2" ${style}/>${text(x + 34, y + 4, name, "start")}`;
  });
  const recall = panel("Recall", series, verifications, (_, found) => found / (qualifying || 1));
  const precision = panel("Precision", series, verifications, (done, found) => found / done);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${2 * PANEL_WIDTH} ${HEIGHT}" role="img" font-family="sans-serif" font-size="12">`,
    `<title>Recall and precision of the method ${escapeXmlText(method)}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<g transform="translate(${PLOT.left} ${PLOT.top})">\n${recall}\n</g>`,
    `<g transform="translate(${PLOT.left + PANEL_WIDTH} ${PLOT.top})">\n${precision}\n</g>`,
    ...legend,
    "</svg>\n",
  ].join("\n");
}

function panel(title: string, series: Series[], verifications: number, share: (done: number, found: number) => number) {
  const { width, height } = PLOT;
  const axes = TICKS.flatMap((tick) => [
    `<path d="M0 ${height * (1 - tick)}h${width}" stroke="#ddd"/>`,
    text(-8, height * (1 - tick) + 4, `${tick * 100}%`, "end"),
    text(width * tick, height + 18, Math.round(verifications * tick).toLocaleString("en")),
  ]);
  const lines = series.map(({ curve, style }) => {
    const points = curve
      .filter(([done, found]) => !Number.isNaN(share(done, found)))
      .map(([done, found]) => [(width * done) / (verifications || 1), height * (1 - share(done, found))])
      .map((point) => point.map((coordinate) => coordinate.toFixed(1)).join());
    return `<polyline points="${points.join(" ")}" fill="none" stroke-width="2" ${style}/>`;
  });
  return [text(width / 2, -14, title), text(width / 2, height + 38, "Verifications"), ...axes, ...lines].join("\n");
}

function text(x: number, y: number, content: string, anchor = "middle"): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${escapeXmlText(content)}</text>`;
}
