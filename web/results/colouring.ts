import type { Row } from "../api/protocol.ts";
import { localNameOf } from "../sparql/prefixes.ts";
import { measureOf } from "./cells.ts";
import type { Result } from "./result.ts";
import { numberText, timeText } from "./wording.ts";

/** A layer's own colour, and the ramp for its numbers. The ramps follow ColorBrewer's by Cynthia Brewer. */
export const SCHEMES = [
  { name: "Blue", plain: "#1d91c0", ramp: ["#d9f0b3", "#97d6b9", "#4db9c3", "#1d91c0", "#225ea8", "#27348b"] },
  { name: "Orange", plain: "#f0612e", ramp: ["#fee08b", "#feb24c", "#fd8d3c", "#f4562c", "#d7191c", "#99002b"] },
  { name: "Purple", plain: "#a04fc4", ramp: ["#fcd0c8", "#faa3b7", "#f768a1", "#d6309a", "#a3017e", "#650f7a"] },
  { name: "Green", plain: "#35a05a", ramp: ["#e5f5ac", "#b5e08f", "#78c679", "#41ab5d", "#1f7f42", "#005a32"] },
  { name: "Brown", plain: "#c98a1b", ramp: ["#fff0b3", "#fed676", "#fea937", "#ec7b1a", "#c4520a", "#80320a"] },
];

const CATEGORIES = ["#3b82d6", "#f28e2b", "#3fa860", "#e0504f", "#9a6bd0", "#22b5bf", "#e6c229", "#ec7fb4", "#9c7158"];
const NO_VALUE = "#98a2ab";

export interface Colouring {
  /** In the order of painting. */
  classes: { colour: string; label: string; count: number }[];
  classOfRow: Uint8Array;
}

export function colouringOf(result: Result, variable: string | undefined, scheme: number, onDark = false): Colouring {
  const { rows, kinds, variables } = result;
  const column = variables.indexOf(variable ?? "");
  const { plain, ramp } = SCHEMES[scheme];
  if (column < 0) return classified([{ colour: plain, label: "" }], new Uint8Array(rows.length));
  if (kinds[column] !== "number" && kinds[column] !== "time") return byCategory(rows, column);
  const values = Float64Array.from(rows, (row) => measureOf(row[column]));
  // The greatest values get the most contrast.
  return byInterval(values, onDark ? ramp.toReversed() : ramp, kinds[column] === "time");
}

function byInterval(values: Float64Array, ramp: string[], areTimes: boolean): Colouring {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const floors = floorsOf(sorted, ramp.length, areTimes);
  const range = sorted[sorted.length - 1] - sorted[0];
  const text = (value: number) => (areTimes ? timeText(value, range) : numberText(value));
  const starts = floors.map((floor) => sorted.findIndex((value) => value >= floor));
  const classes = starts.map((start, at) => {
    const [least, most] = [sorted[start], sorted[(starts[at + 1] ?? sorted.length) - 1]].map(text);
    return { colour: ramp[range > 0 ? at : 3], label: least === most ? least : `${least} – ${most}` };
  });
  const classOfRow = Uint8Array.from(values, (value) => floors.findLastIndex((floor) => floor <= value) + 1);
  return classified([{ colour: NO_VALUE, label: "No value" }, ...classes], classOfRow);
}

/** Equal intervals, or equal ratios where most values would otherwise share the lowest class, as populations do. */
function floorsOf(sorted: Float64Array, count: number, areTimes: boolean): number[] {
  if (sorted.length === 0) return [];
  const [least, median, most] = [0, sorted.length >> 1, sorted.length - 1].map((at) => sorted[at]);
  const isSkewed = !areTimes && least >= 0 && median - least < (most - least) / 10;
  const positive = sorted.subarray(sorted.findIndex((value) => value > 0));
  // A few tiny values must not use up the classes.
  const base = positive[Math.floor(positive.length / 50)];
  const floorAt = (share: number) => (isSkewed ? base * (most / base) ** share : least + (most - least) * share);
  return Array.from({ length: count }, (_, at) => (at === 0 ? least : floorAt(at / count)));
}

function byCategory(rows: Row[], column: number): Colouring {
  const tallies = new Map<string, { label: string; count: number }>();
  for (const { [column]: cell } of rows) {
    if (!cell) continue;
    const tally = tallies.get(cell[0]) ?? { label: cell[1] === "iri" ? localNameOf(cell[0]) : cell[0], count: 0 };
    tallies.set(cell[0], tally);
    tally.count++;
  }
  const commonest = [...tallies].sort((a, b) => b[1].count - a[1].count).slice(0, CATEGORIES.length);
  const places = new Map<string | undefined, number>(commonest.map(([value], at) => [value, at + 1]));
  const rest = { colour: NO_VALUE, label: tallies.size > commonest.length ? "Others" : "No value" };
  const classes = commonest.map(([, { label }], at) => ({ colour: CATEGORIES[at], label }));
  const classOfRow = Uint8Array.from(rows, (row) => places.get(row[column]?.[0]) ?? 0);
  return classified([rest, ...classes], classOfRow);
}

function classified(named: { colour: string; label: string }[], classOfRow: Uint8Array): Colouring {
  const classes = named.map((entry) => ({ ...entry, count: 0 }));
  for (const at of classOfRow) classes[at].count++;
  return { classes, classOfRow };
}
