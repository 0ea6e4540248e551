import { PeriplusError, UOM } from "../rdf/index.ts";

export interface Distance {
  limit: number;
  unit: string;
}

const NUMBER_WITH_UNIT = /^(\d*\.?\d+(?:e[+-]?\d+)?) ?([a-z°]*)$/i;

const METRES: [names: RegExp, size: number][] = [
  [/^(|m|met(re|er)s?)$/, 1],
  [/^(km|kilomet(re|er)s?)$/, 1000],
  [/^(mi|miles?)$/, 1609.344],
  [/^nmi$/, 1852],
  [/^(ft|feet)$/, 0.3048],
];

export const DAY = 86_400_000;

const MILLISECONDS: [names: RegExp, size: number][] = [
  [/^ms$/, 1],
  [/^(|s|sec|seconds?)$/, 1000],
  [/^(m|min|minutes?)$/, 60_000],
  [/^(h|hours?)$/, 3_600_000],
  [/^(d|days?)$/, DAY],
  [/^(w|weeks?)$/, 7 * DAY],
];

const ISO_DURATION = /^P(?=.*\d)(?:(\d+)W)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d*\.?\d+)S)?)?$/;
const ISO_PARTS = [7 * DAY, DAY, 3_600_000, 60_000, 1000];

/** NaN unless it is a number with one of the units. */
function amountOf(text: string, units: readonly [RegExp, number][]): number {
  const [, amount, unit = ""] = NUMBER_WITH_UNIT.exec(text.trim()) ?? [];
  return Number(amount) * (units.find(([names]) => names.test(unit.toLowerCase()))?.[1] ?? Number.NaN);
}

/** A bare number is metres. */
export function parseDistance(given: number | string): Distance {
  const degrees = amountOf(String(given), [[/^(deg|degrees?|°)$/, 1]]);
  if (Number.isFinite(degrees)) return { limit: degrees, unit: UOM.degree };
  const limit = amountOf(String(given), METRES);
  if (Number.isFinite(limit)) return { limit, unit: UOM.metre };
  throw new PeriplusError("usage", `A distance is a number with m, km, mi, nmi, ft or deg, unlike "${given}"`);
}

/** To milliseconds, which a number is already. Text without a unit is seconds. */
export function parseDuration(given: number | string): number {
  const parts = ISO_DURATION.exec(String(given))?.slice(1);
  const milliseconds =
    parts?.reduce((sum, part, at) => sum + Number(part ?? 0) * ISO_PARTS[at], 0) ??
    (typeof given === "number" ? given : amountOf(given, MILLISECONDS));
  if (Number.isFinite(milliseconds) && milliseconds >= 0) return milliseconds;
  throw new PeriplusError("usage", `A duration is a number with ms, s, m, h, d or w, or like PT6H, unlike "${given}"`);
}

/** Gives the number of verifications for a number of candidates. */
export function parseBudget(given: number | string): (candidates: number) => number {
  const [, percent] = /^(\d*\.?\d+) ?%$/.exec(String(given)) ?? [];
  if (Number(percent) <= 100) return (candidates) => Math.ceil((candidates * Number(percent)) / 100);
  if (/^(\d+|Infinity)$/.test(String(given))) return (candidates) => Math.min(candidates, Number(given));
  throw new PeriplusError(
    "usage",
    `A budget is a whole number of verifications or a share up to 100%, unlike "${given}"`,
  );
}
