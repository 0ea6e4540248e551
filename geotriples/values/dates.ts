export interface Moment {
  /** As xsd:date spells it, without a zone. */
  date: string;
  /** As xsd:time spells it, with the zone if there is one. */
  time?: string;
}

const MONTHS = "january february march april may june july august september october november december".split(" ");
const DAYS_IN_MONTH = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

const SAFE_ISO = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])(?:[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\dZ?)?$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+/i;
const REST = String.raw`(?:(?:T|,?\s+)(.+))?$`;
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})([-/.])(\d\d?)\2(\d\d?)${REST}`);
const YEAR_LAST = new RegExp(String.raw`^(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<=/)\d\d)${REST}`);
const DAY_THEN_NAME = new RegExp(
  String.raw`^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)${REST}`,
  "i",
);
const NAME_THEN_DAY = new RegExp(String.raw`^([a-z]{3,9})\.?[- ](\d\d?)(?:st|nd|rd|th)?,?[- ](\d{4})${REST}`, "i");
const TIME = /^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?\s*(Z|UTC|GMT)?(?:([+-]\d\d):?(\d\d)?)?$/i;

/** A two-digit year from here on is in the 1900s, as in POSIX. */
const FIRST_YEAR_OF_1900S = 69;

/** Whether a date's text leaves open which of its numbers is the day. */
export function dependsOnOrder(text: string): boolean {
  return YEAR_LAST.test(text.replace(WEEKDAY, ""));
}

/** Reads a date, with or without a time, in any of the usual spellings. */
export function readMoment(text: string, dayFirst: boolean): Moment | undefined {
  if (SAFE_ISO.test(text))
    return text.length === 10 ? { date: text } : { date: text.slice(0, 10), time: text.slice(11) };
  const parts = partsOf(text.replace(WEEKDAY, ""), dayFirst);
  const date = parts && calendarDate(parts[0], Number(parts[1]), Number(parts[2]));
  if (!parts || !date) return undefined;
  if (parts[3] === undefined) return { date };
  const time = readTime(parts[3]);
  return time === undefined ? undefined : { date, time };
}

type Parts = [year: string, month: string | number, day: string, time: string | undefined];

function partsOf(text: string, dayFirst: boolean): Parts | undefined {
  let match = YEAR_FIRST.exec(text);
  if (match) return [match[1], match[3], match[4], match[5]];
  match = YEAR_LAST.exec(text);
  if (match) return [match[4], match[dayFirst ? 3 : 1], match[dayFirst ? 1 : 3], match[5]];
  match = DAY_THEN_NAME.exec(text);
  if (match) return [match[3], monthNamed(match[2]), match[1], match[4]];
  match = NAME_THEN_DAY.exec(text);
  return match ? [match[3], monthNamed(match[1]), match[2], match[4]] : undefined;
}

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

function calendarDate(yearText: string, month: number, day: number): string | undefined {
  const written = Number(yearText);
  const year = yearText.length === 4 ? written : written + (written >= FIRST_YEAR_OF_1900S ? 1900 : 2000);
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (!(day >= 1 && day <= DAYS_IN_MONTH[month - 1]) || (month === 2 && day === 29 && !isLeap)) return undefined;
  return `${String(year).padStart(4, "0")}-${twoDigits(month)}-${twoDigits(day)}`;
}

/** Reads a time of day as xsd:time spells it. */
export function readTime(text: string): string | undefined {
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [, hours, minutes, seconds = "00", fraction = "", half, utc, zoneHours, zoneMinutes = "00"] = match;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  if (Math.abs(Number(zoneHours)) > 14 || Number(zoneMinutes) > 59) return undefined;
  const decimals = fraction.replace(/0+$/, "");
  const offset = zoneHours ? `${zoneHours}:${zoneMinutes}`.replace(/^[+-]00:00$/, "Z") : utc ? "Z" : "";
  return `${twoDigits(hour)}:${minutes}:${seconds}${decimals && `.${decimals}`}${offset}`;
}

function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : `${value}`;
}
