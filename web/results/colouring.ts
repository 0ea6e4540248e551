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

export function colouringOf(result: Result, variable: string | undefined, scheme: number): Colouring {
  const { rows, kinds, variables } = result;
  const column = variables.indexOf(variable ?? "");
  const { plain, ramp } = SCHEMES[scheme];
  if (column < 0) return classified([{ colour: plain, label: "" }], new Uint8Array(rows.length));
  if (kinds[column] !== "number" && kinds[column] !== "time") return byCategory(rows, column);
  const values = Float64Array.from(rows, (row) => measureOf(row[column]));
  return byQuantile(values, ramp, kinds[column] === "time");
}

function byQuantile(values: Float64Array, ramp: string[], areTimes: boolean): Colouring {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const greatest = sorted[sorted.length - 1];
  const quantiles =
    sorted.length > 0 ? ramp.map((_, at) => sorted[Math.floor((at * sorted.length) / ramp.length)]) : [];
  const floors = [...new Set(quantiles)];
  const text = (value: number) => (areTimes ? timeText(value, greatest - sorted[0]) : numberText(value));
  const classes = floors.map((floor, at) => {
    const top = at + 1 < floors.length ? sorted[sorted.indexOf(floors[at + 1]) - 1] : greatest;
    const shade = floors.length > 1 ? Math.round((at * (ramp.length - 1)) / (floors.length - 1)) : 3;
    return { colour: ramp[shade], label: top === floor ? text(floor) : `${text(floor)} – ${text(top)}` };
  });
  const classOfRow = Uint8Array.from(values, (value) => floors.findLastIndex((floor) => floor <= value) + 1);
  return classified([{ colour: NO_VALUE, label: "No value" }, ...classes], classOfRow);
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
