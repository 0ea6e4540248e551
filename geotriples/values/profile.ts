import { looksLikeGeometry } from "../geometries/geometry-text.ts";
import { dependsOnOrder, readMoment } from "./dates.ts";
import { PLAIN_INTEGER, readNumber } from "./numbers.ts";

/** The ways to read a value. */
export const Reading = {
  integerWithPoint: 1,
  realWithPoint: 2,
  integerWithComma: 4,
  realWithComma: 8,
  boolean: 16,
  dayFirst: 32,
  monthFirst: 64,
} as const;

const ANY_REAL = Reading.realWithPoint | Reading.realWithComma;
const ANY_NUMBER = ANY_REAL | Reading.integerWithPoint | Reading.integerWithComma;
const ANY_DATE = Reading.dayFirst | Reading.monthFirst;
const ANYTHING = ANY_NUMBER | ANY_DATE | Reading.boolean;

/** What all the values of a column have in common. Profiles of parts of a column merge into that of the whole. */
export interface Profile {
  /** The readings that fit every value. */
  readings: number;
  values: number;
  /** How many cells say "no value" in words. They count as values only in a column of text. */
  placeholders: number;
  geometries: number;
  hasTimes: boolean;
  first?: string;
  /** A number that depends on which mark is the decimal one. */
  marked?: string;
  /** A date that depends on the order of day and month. */
  unordered?: string;
}

export function emptyProfile(): Profile {
  return { readings: ANYTHING, values: 0, placeholders: 0, geometries: 0, hasTimes: false };
}

const PLACEHOLDER = /^(?:n\/?a|n\.a\.|nan|nat|null|none|nil|\\N|[-–—?.]|--|\.\.|#[A-Z/0]+[!?]|#N\/A)$/i;
const BOOLEAN = /^(?:true|false)$/i;
/** No number has this many digits before its point and a point that could part thousands. */
const SURELY_POINTED = /^-?(?:0|[1-9]\d*)\.(?:\d\d?|\d{4,})$/;
const TELEPHONE = /^\+\d{7}|^\+?\d+(?: \d+){2,}$/;

export function isPlaceholder(text: string): boolean {
  return text.length <= 8 && PLACEHOLDER.test(text);
}

/** Takes in a trimmed, non-empty value that may spell anything. */
export function addText(profile: Profile, text: string): void {
  const { readings } = profile;
  let fitting = 0;
  if (readings & ANY_NUMBER) fitting = numberReadings(profile, text);
  if (fitting === 0 && readings & ANY_DATE) fitting = dateReadings(profile, text);
  if (fitting === 0 && readings & Reading.boolean && BOOLEAN.test(text)) fitting = Reading.boolean;
  if (fitting === 0 && isPlaceholder(text)) profile.placeholders++;
  else add(profile, text, fitting);
}

/** Takes in a value whose type the file states. Of strings, only dates are taken for more than text. */
export function addTyped(profile: Profile, value: string | number | bigint | boolean): void {
  const text = String(value);
  if (typeof value === "string") {
    add(profile, text, profile.readings & ANY_DATE ? dateReadings(profile, text) : 0);
  } else if (typeof value === "boolean") add(profile, text, Reading.boolean);
  else add(profile, text, Reading.realWithPoint | (PLAIN_INTEGER.test(text) ? Reading.integerWithPoint : 0));
}

function add(profile: Profile, text: string, fitting: number): void {
  profile.readings &= fitting;
  profile.values++;
  profile.first ??= text;
  if (fitting === 0 && looksLikeGeometry(text)) profile.geometries++;
}

function numberReadings(profile: Profile, text: string): number {
  if (PLAIN_INTEGER.test(text)) return ANY_NUMBER;
  if (SURELY_POINTED.test(text)) {
    profile.marked ??= text;
    return Reading.realWithPoint;
  }
  if (TELEPHONE.test(text)) return 0;
  const [withPoint, withComma] = [readNumber(text, false), readNumber(text, true)];
  if (withPoint !== withComma) profile.marked ??= text;
  let readings = 0;
  if (withPoint !== undefined) readings |= Reading.realWithPoint | (/[.e]/i.test(text) ? 0 : Reading.integerWithPoint);
  if (withComma !== undefined) readings |= Reading.realWithComma | (/[,e]/i.test(text) ? 0 : Reading.integerWithComma);
  return readings;
}

function dateReadings(profile: Profile, text: string): number {
  const dayFirst = readMoment(text, true);
  const monthFirst =
    dayFirst && text.charCodeAt(4) === 0x2d && !dependsOnOrder(text) ? dayFirst : readMoment(text, false);
  if ((dayFirst ?? monthFirst)?.time !== undefined) profile.hasTimes = true;
  if (dayFirst?.date !== monthFirst?.date) profile.unordered ??= text;
  return (dayFirst ? Reading.dayFirst : 0) | (monthFirst ? Reading.monthFirst : 0);
}

export function mergeProfiles(a: Profile, b: Profile): Profile {
  return {
    readings: a.readings & b.readings,
    values: a.values + b.values,
    placeholders: a.placeholders + b.placeholders,
    geometries: a.geometries + b.geometries,
    hasTimes: a.hasTimes || b.hasTimes,
    first: a.first ?? b.first,
    marked: a.marked ?? b.marked,
    unordered: a.unordered ?? b.unordered,
  };
}
