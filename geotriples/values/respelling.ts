import { Kind, kindOfDatatype, XSD } from "../../rdf/index.ts";
import { readMoment, readTime } from "./dates.ts";
import type { Spelling } from "./inference.ts";
import { PLAIN_INTEGER, readNumber } from "./numbers.ts";

/** Gives the XSD spelling of a trimmed value, or nothing if it is no value of the datatype. */
export type Respell = (text: string) => string | undefined;

const BOOLEANS = new Map([
  ...["true", "t", "yes", "y", "1"].map((word) => [word, "true"] as const),
  ...["false", "f", "no", "n", "0"].map((word) => [word, "false"] as const),
]);

/** Nothing for a datatype whose values are written as they come. */
export function respellerFor(datatype: string, { decimalComma, dayFirst }: Spelling): Respell | undefined {
  if (datatype === XSD.time) return readTime;
  // Once a value is declared a number, its leading zeros mean nothing.
  const number = (text: string) =>
    readNumber(text, decimalComma) ?? readNumber(text.replace(/^([+-]?)0+(?=\d)/, "$1"), decimalComma);
  switch (kindOfDatatype(datatype)) {
    case Kind.integer:
      return (text) => {
        if (PLAIN_INTEGER.test(text)) return text;
        const value = number(text);
        return value && PLAIN_INTEGER.test(value) ? value : undefined;
      };
    case Kind.decimal:
      return (text) => number(text)?.replace(/^(-?)(\d)\.?(\d*)e([+-]\d+)$/, withoutExponent);
    case Kind.float:
    case Kind.double:
      return (text) => number(text) ?? (/^-?inf(inity)?$/i.test(text) ? text.replace(/i.*/i, "INF") : undefined);
    case Kind.boolean:
      return (text) => BOOLEANS.get(text.toLowerCase());
    case Kind.date:
      return (text) => {
        const moment = readMoment(text, dayFirst);
        return moment?.time === undefined || moment.time === "00:00:00" ? moment?.date : undefined;
      };
    case Kind.dateTime:
      return (text) => {
        const moment = readMoment(text, dayFirst);
        return moment && `${moment.date}T${moment.time ?? "00:00:00"}`;
      };
    default:
      return undefined;
  }
}

function withoutExponent(_: string, sign: string, first: string, rest: string, exponent: string): string {
  const power = Number(exponent);
  return sign + (power < 0 ? `0.${"0".repeat(-power - 1)}${first}${rest}` : first + rest.padEnd(power, "0"));
}
