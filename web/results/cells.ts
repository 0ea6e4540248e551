import type { Cell, Row } from "../api/protocol.ts";
import { STRDF_PERIOD } from "../sparql/namespaces.ts";

export type Kind = "number" | "time" | "geometry" | "node" | "text";
export type Span = [start: number, end: number];

const NUMERIC = /^#(decimal|float|double|\w*(integer|long|int|short|byte))$/i;
const TEMPORAL = new Set(["#dateTime", "#dateTimeStamp", "#date", "#gYearMonth", "#gYear", STRDF_PERIOD]);
const TIME = /^(-?\d{4,6})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d):(\d\d):(\d\d(?:\.\d+)?))?)?)?(?:Z|([+-])(\d\d):(\d\d))?$/;

export function kindOf([, type]: Cell): Kind {
  if (type === "iri" || type === "blank") return "node";
  if (type === "geometry") return "geometry";
  if (TEMPORAL.has(type)) return "time";
  return NUMERIC.test(type) ? "number" : "text";
}

/** The commonest kind among a column's first values. */
export function kindOfColumn(rows: Row[], column: number): Kind {
  const counts = new Map<Kind, number>();
  for (let at = 0, seen = 0; at < rows.length && seen < 500; at++) {
    const cell = rows[at][column];
    if (!cell) continue;
    counts.set(kindOf(cell), (counts.get(kindOf(cell)) ?? 0) + 1);
    seen++;
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? "text";
}

/** A number's value or a time's first millisecond. Anything else is NaN. */
export function measureOf(cell: Cell | null): number {
  if (!cell) return Number.NaN;
  const value = NUMERIC.test(cell[1]) && cell[0].trim() ? Number(cell[0]) : spanOf(cell)?.[0];
  return value !== undefined && Number.isFinite(value) ? value : Number.NaN;
}

/** A date or a year stands for its first instant. A period that lasts "until changed" has no end. */
export function spanOf([text, type]: Cell): Span | undefined {
  if (!TEMPORAL.has(type)) return undefined;
  const [from, to = from] = type === STRDF_PERIOD ? text.trim().slice(1, -1).split(",") : [text];
  const start = instantOf(from);
  const end = to === from ? start : to.trim() === "UC" ? Number.POSITIVE_INFINITY : instantOf(to);
  return start <= end ? [start, end] : undefined;
}

/** Without a zone a time is in UTC, wherever the browser is. */
function instantOf(text: string): number {
  const [, year, month = 1, day = 1, hours = 0, minutes = 0, seconds = 0, sign, zoneHours = 0, zoneMinutes = 0] =
    TIME.exec(text.trim()) ?? [];
  // Date.UTC would take the year 50 for 1950.
  const midnight = new Date(0).setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  const zone = (sign === "-" ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  return midnight + (Number(hours) * 60 + Number(minutes) - zone) * 60_000 + Math.round(Number(seconds) * 1000);
}
