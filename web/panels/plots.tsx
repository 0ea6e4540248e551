import type { ComponentChildren } from "preact";
import { ticksFor } from "../results/axis.ts";
import { numberText } from "../results/wording.ts";

export interface Datum {
  label: string;
  x: number;
  y: number;
}

interface Plot {
  data: Datum[];
  title: string;
  width: number;
  height: number;
}

const [LEFT, RIGHT, TOP] = [70, 40, 14];
const LONGEST_LABEL = 15;
const MOST_MARKERS = 200;

export function Bars(plot: Plot) {
  const { data, width, height } = plot;
  const step = Math.min(110, (width - LEFT - RIGHT / 2) / data.length);
  const isSlanted = data.some(({ label }) => Math.min(label.length, LONGEST_LABEL) * 6.5 > step);
  const bottom = height - (isSlanted ? 72 : 26);
  return (
    <Frame {...plot} bottom={bottom}>
      {(yOf) =>
        data.map(({ label, y }, at) => (
          <g key={at} transform={`translate(${LEFT + (at + 0.5) * step})`}>
            <title>{`${label}: ${y}`}</title>
            <rect
              x={-0.38 * step}
              width={0.76 * step}
              y={yOf(Math.max(0, y))}
              height={Math.abs(yOf(y) - yOf(0))}
              rx="2"
            />
            <text
              transform={`translate(0 ${bottom + 13}) rotate(${isSlanted ? -35 : 0})`}
              text-anchor={isSlanted ? "end" : "middle"}
            >
              {shortened(label)}
            </text>
          </g>
        ))
      }
    </Frame>
  );
}

/** Without `xText`, the places across are those of the rows. */
export function Line({ xText, ...plot }: Plot & { xText?(value: number, range: number): string }) {
  const data = plot.data.toSorted((a, b) => a.x - b.x);
  const [least, range] = [data[0].x, data[data.length - 1].x - data[0].x];
  const xOf = (x: number) => LEFT + 12 + (range > 0 ? (x - least) / range : 0.5) * (plot.width - LEFT - RIGHT - 24);
  const bottom = plot.height - 26;
  const labelled: Datum[] = [];
  for (const datum of data)
    if (labelled.length === 0 || xOf(datum.x) - xOf(labelled[labelled.length - 1].x) > 105) labelled.push(datum);
  // Dates need no time of day.
  const precision = data.every(({ x }) => x % 86_400_000 === 0) ? Infinity : range;
  return (
    <Frame {...plot} bottom={bottom}>
      {(yOf) => (
        <>
          <polyline points={data.map(({ x, y }) => `${xOf(x)},${yOf(y)}`).join(" ")} />
          {data.length <= MOST_MARKERS &&
            data.map(({ label, x, y }, at) => (
              <circle key={at} cx={xOf(x)} cy={yOf(y)} r="3.5">
                <title>{`${label}: ${y}`}</title>
              </circle>
            ))}
          {labelled.map(({ label, x }) => (
            <text key={x} x={xOf(x)} y={bottom + 16} text-anchor="middle">
              {xText ? xText(x, precision) : shortened(label)}
            </text>
          ))}
        </>
      )}
    </Frame>
  );
}

function Frame({
  data,
  title,
  width,
  height,
  bottom,
  children,
}: Plot & { bottom: number; children(yOf: (y: number) => number): ComponentChildren }) {
  const values = data.map(({ y }) => y);
  const ticks = ticksFor(Math.min(0, ...values), Math.max(0, ...values), Math.max(2, (bottom - TOP) / 26));
  const yOf = (y: number) => bottom - ((y - ticks[0]) / (ticks[ticks.length - 1] - ticks[0])) * (bottom - TOP);
  return (
    <svg width={width} height={height} role="img" aria-label={title}>
      {ticks.map((tick) => (
        <g key={tick} transform={`translate(0 ${yOf(tick)})`}>
          <line x1={LEFT} x2={width - RIGHT / 2} />
          <text x={LEFT - 8} y="4" text-anchor="end">
            {numberText(tick)}
          </text>
        </g>
      ))}
      {children(yOf)}
    </svg>
  );
}

function shortened(label: string): string {
  return label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label;
}
