import { setImmediate } from "node:timers/promises";
import stringWidth from "string-width";
import type { Row } from "./document.ts";
import { plainText, plainValue } from "./plain-values.ts";
import type { Value } from "./solutions.ts";

interface Cell {
  text: string;
  width: number;
  /** Numbers stand to the right. An IRI that is too long keeps its end, which tells it from its neighbours. */
  kind: "text" | "number" | "iri";
}

const GAP = "  ";
const NARROWEST = 6;
/** Without a width to fit nothing is shortened, but one long value does not widen its whole column. */
const WIDEST_PADDING = 80;
/** How many rows are measured together. Later rows can widen a column, but never narrow it. */
const PAGE_ROWS = 1000;

const ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
/** What would break a line, command the terminal or reverse the direction of the text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

export async function* writeTable(
  variables: readonly string[],
  batches: AsyncIterable<Row[]>,
  columns?: number,
): AsyncGenerator<Uint8Array> {
  const header = variables.map((variable) => cell(variable, "text", columns));
  const needed = header.map(({ width }) => width);
  let count = 0;
  for await (const rows of pagesOf(batches)) {
    const page = rows.map((row) => row.map((term) => cellOf(term, columns)));
    for (const cells of page) for (const [at, { width }] of cells.entries()) needed[at] = Math.max(needed[at], width);
    const widths = columns ? fitted(needed, columns) : needed.map((width) => Math.min(width, WIDEST_PADDING));
    const rule = widths.map((width): Cell => ({ text: "─".repeat(width), width, kind: "text" }));
    const lines = count === 0 ? [header, rule, ...page] : page;
    yield Buffer.from(lines.map((cells) => line(cells, widths, Boolean(columns))).join(""));
    count += rows.length;
    await setImmediate();
  }
  yield Buffer.from(`(${count.toLocaleString("en")} ${count === 1 ? "row" : "rows"})\n`);
}

/** An empty result is one empty page. */
async function* pagesOf(batches: AsyncIterable<Row[]>): AsyncGenerator<Row[]> {
  let page: Row[] = [];
  for await (const batch of batches) {
    for (const row of batch) {
      if (page.length === PAGE_ROWS) {
        yield page;
        page = [];
      }
      page.push(row);
    }
  }
  yield page;
}

function cellOf(term: Value | undefined, columns?: number): Cell {
  if (!term) return cell("", "text");
  if (term.termType !== "Literal") return cell(plainText(term), "iri");
  const kind = typeof plainValue(term) === "number" ? "number" : "text";
  return cell(term.language ? `${term.value}@${term.language}` : term.value, kind, columns);
}

function cell(value: string, kind: Cell["kind"], columns?: number): Cell {
  // A geometry can be megabytes long, and only its start will show.
  const start = columns && value.length > columns * 8 ? `${value.slice(0, columns * 8).toWellFormed()}…` : value;
  const text = start.replace(
    UNPRINTABLE,
    (character) => ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return { text, width: widthOf(text), kind };
}

function widthOf(text: string): number {
  return /[^ -~]/.test(text) ? stringWidth(text) : text.length;
}

/** Narrow columns get what they need, and the wide ones share the rest. */
function fitted(needed: number[], columns: number): number[] {
  const widths = [...needed];
  let room = columns - GAP.length * (needed.length - 1);
  const narrowFirst = [...needed.keys()].sort((a, b) => needed[a] - needed[b]);
  for (const [rank, at] of narrowFirst.entries()) {
    widths[at] = Math.min(needed[at], Math.max(NARROWEST, Math.floor(room / (needed.length - rank))));
    room -= widths[at];
  }
  return widths;
}

function line(cells: Cell[], widths: number[], shorten: boolean): string {
  const padded = cells.map((whole, at) => {
    const { text, width, kind } = shorten && whole.width > widths[at] ? shortened(whole, widths[at]) : whole;
    const padding = " ".repeat(Math.max(0, widths[at] - width));
    return kind === "number" ? padding + text : text + padding;
  });
  return `${padded.join(GAP).trimEnd()}\n`;
}

const graphemes = new Intl.Segmenter();

function shortened({ text, kind }: Cell, room: number): Cell {
  const isNarrow = !/[^ -~]/.test(text);
  const letters = isNarrow ? [...text] : Array.from(graphemes.segment(text), ({ segment }) => segment);
  if (kind === "iri") letters.reverse();
  const kept: string[] = [];
  let width = 1;
  for (const letter of letters) {
    const more = isNarrow ? 1 : widthOf(letter);
    if (width + more > room) break;
    kept.push(letter);
    width += more;
  }
  kept.push("…");
  return { text: (kind === "iri" ? kept.reverse() : kept).join(""), width, kind };
}
