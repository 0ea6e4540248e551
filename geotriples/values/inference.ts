import { XSD } from "../../rdf/index.ts";
import type { ReadingOptions } from "../options.ts";
import { quoted } from "../problems.ts";
import { type Profile, Reading } from "./profile.ts";

/** How a column of text writes its numbers and dates. */
export interface Spelling {
  decimalComma: boolean;
  dayFirst: boolean;
  /** Why its values cannot be read as more than text until the user says how. */
  doubt?: string;
}

export interface Inference {
  /** None for text. */
  datatype?: string;
  spelling: Spelling;
}

/** The datatype of each column. Where its own values leave a spelling open, the other columns may settle it. */
export function inferColumns(profiles: readonly Profile[], options: ReadingOptions): Inference[] {
  const filled = profiles.filter(({ values }) => values > 0);
  const shown = (one: number, other: number) =>
    filled.some(({ readings, marked, unordered }) => (marked ?? unordered) && (readings & (one | other)) === one);
  const points = shown(Reading.realWithPoint, Reading.realWithComma);
  const commas = shown(Reading.realWithComma, Reading.realWithPoint);
  const days = shown(Reading.dayFirst, Reading.monthFirst);
  const months = shown(Reading.monthFirst, Reading.dayFirst);
  const usualComma = options.decimal ? options.decimal === "comma" : points === commas ? undefined : commas;
  const usualDayFirst = options.dateOrder ? options.dateOrder === "dmy" : days === months ? undefined : days;
  const plain = { decimalComma: usualComma ?? false, dayFirst: usualDayFirst ?? true };
  return profiles.map((profile): Inference => {
    const { readings, values } = profile;
    if (values === 0 || readings === 0) return { spelling: plain };
    if (readings & Reading.boolean) return { datatype: XSD.boolean, spelling: plain };
    if (readings & (Reading.dayFirst | Reading.monthFirst)) return inferDate(profile, usualDayFirst, plain);
    // Beside decimal points in a file parted by commas, "1,2" is a list.
    const isList = !(readings & Reading.realWithPoint) && points && options.delimiter === "," && !options.decimal;
    return isList ? { spelling: plain } : inferNumber(profile, usualComma, plain, options);
  });
}

function inferNumber(
  profile: Profile,
  usual: boolean | undefined,
  plain: Spelling,
  { delimiter, decimal }: ReadingOptions,
): Inference {
  const { readings, marked = "" } = profile;
  const isOpen = Boolean(readings & Reading.realWithPoint && readings & Reading.realWithComma);
  // Where commas part the fields, another column's "1,2" may be a list, which says nothing about this one's points.
  const isContested = isOpen && usual === true && delimiter === "," && !decimal && marked.includes(".");
  const decimalComma = isOpen ? (usual ?? marked.includes(",")) : !(readings & Reading.realWithPoint);
  const doubt =
    isContested || (isOpen && usual === undefined && decimalComma && delimiter !== ";")
      ? `the ${isContested ? "point" : "comma"} in ${quoted(marked)} may part decimals or thousands: say which with --decimal comma or --decimal point`
      : undefined;
  const isWhole = readings & (decimalComma ? Reading.integerWithComma : Reading.integerWithPoint);
  return { datatype: isWhole ? XSD.integer : XSD.double, spelling: { ...plain, decimalComma, doubt } };
}

function inferDate(profile: Profile, usual: boolean | undefined, plain: Spelling): Inference {
  const { readings, unordered, hasTimes } = profile;
  const isOpen = Boolean(readings & Reading.dayFirst && readings & Reading.monthFirst);
  const dayFirst = isOpen ? (usual ?? true) : Boolean(readings & Reading.dayFirst);
  // Those who write dates with dots put the day first.
  const doubt =
    isOpen && usual === undefined && unordered !== undefined && !/\d\.\d\d?\.\d/.test(unordered)
      ? `the date ${quoted(unordered)} is ambiguous: say whether the day or the month comes first with --date-order dmy or --date-order mdy`
      : undefined;
  return { datatype: hasTimes ? XSD.dateTime : XSD.date, spelling: { ...plain, dayFirst, doubt } };
}
