// https://www.w3.org/TR/xmlschema11-2/#dateTime. Seven-digit years are beyond 64 bits of microseconds.
const DAY = "-?(?:[1-9]\\d{4,5}|\\d{4})-\\d\\d-\\d\\d";
const TIME = "T(?:(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d+)?|24:00:00(?:\\.0+)?)";
const ZONE = "(?:Z|[+-](?:(?:0\\d|1[0-3]):[0-5]\\d|14:00))";

export const DATE = new RegExp(`^${DAY}${ZONE}?$`);
export const DATE_TIME = new RegExp(`^${DAY}${TIME}${ZONE}?$`);
export const DATE_TIME_STAMP = new RegExp(`^${DAY}${TIME}${ZONE}$`);

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** Microseconds since the epoch of text that matches one of the patterns above, if the day exists and they fit 64 bits. */
export function instantMicros(text: string): bigint | undefined {
  const yearEnd = text.indexOf("-", 1);
  const year = yearEnd === 4 ? twoDigits(text, 0) * 100 + twoDigits(text, 2) : Number(text.slice(0, yearEnd));
  const month = twoDigits(text, yearEnd + 1);
  const day = twoDigits(text, yearEnd + 4);
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;

  let seconds = daysSinceEpoch(year, month, day) * 86400;
  let fraction = 0;
  let at = yearEnd + 6;
  if (text[at] === "T") {
    seconds += twoDigits(text, at + 1) * 3600 + twoDigits(text, at + 4) * 60 + twoDigits(text, at + 7);
    at += 9;
  }
  if (text[at] === ".") {
    for (let weight = 100_000; text[++at] >= "0" && text[at] <= "9"; weight = Math.floor(weight / 10)) {
      fraction += (text.charCodeAt(at) - 48) * weight;
    }
  }
  if (text[at] === "+" || text[at] === "-") {
    const offset = twoDigits(text, at + 1) * 3600 + twoDigits(text, at + 4) * 60;
    seconds += text[at] === "+" ? -offset : offset;
  }

  const rounded = seconds * 1e6 + fraction;
  if (Math.abs(seconds) < 9e9) return BigInt(rounded);
  const micros = BigInt(seconds) * 1_000_000n + BigInt(fraction);
  return BigInt.asIntN(64, micros) === micros ? micros : undefined;
}

function twoDigits(text: string, at: number): number {
  return (text.charCodeAt(at) - 48) * 10 + text.charCodeAt(at + 1) - 48;
}

function daysInMonth(year: number, month: number): number {
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return month === 2 && leap ? 29 : DAYS_IN_MONTH[month - 1];
}

/** Counts years from March, which puts the leap day last. Year 0 is 1 BCE. */
function daysSinceEpoch(year: number, month: number, day: number): number {
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  return years * 365 + leapDays + dayOfYear - 719_468;
}
