const grammar = (point: string, group: string) =>
  new RegExp(
    String.raw`^([+-]?)(?=${point}?\d)(0|[1-9]\d*|[1-9]\d{0,2}(?:[${group}'’ ]\d{3})+)?(?:${point}(\d+))?(?:[eE]([+-]?\d{1,3}))?$`,
  );

const WITH_POINT = grammar(String.raw`\.`, ",");
const WITH_COMMA = grammar(",", ".");
const NOT_ASCII = /[^ -~]/;

export const PLAIN_INTEGER = /^(?:0|-?[1-9]\d*)$/;
const SHORTEST_DECIMAL = /^-?(?:0|[1-9]\d*)\.\d*[1-9]$/;

/** Full-width digits, no-break spaces and the typographic minus, as their ASCII twins. */
function inAscii(text: string): string {
  return NOT_ASCII.test(text) ? text.normalize("NFKC").replace(/^[−–]/, "-") : text;
}

/** The shortest XSD spelling of a number as people write it. Digits after a leading zero are a code, not a number. */
export function readNumber(text: string, decimalComma: boolean): string | undefined {
  if (PLAIN_INTEGER.test(text) || (!decimalComma && SHORTEST_DECIMAL.test(text))) return text;
  const match = (decimalComma ? WITH_COMMA : WITH_POINT).exec(inAscii(text));
  if (!match) return undefined;
  const [, sign, whole = "0", fraction = "", exponent] = match;
  const decimals = fraction.replace(/0+$/, "");
  const digits = whole.replace(/\D/g, "") + (decimals && `.${decimals}`);
  const number = sign === "-" && digits !== "0" ? `-${digits}` : digits;
  if (exponent === undefined) return number;
  const value = Number(`${number}e${exponent}`);
  return Number.isFinite(value) ? String(value) : undefined;
}

const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$/;
const PART = String.raw`(\d+(?:[.,]\d+)?)`;
const ANGLE = new RegExp(
  String.raw`^([NSEW-]?)\s*${PART}\s*(?:[°o:]\s*(?:${PART}\s*['′’:]?\s*(?:${PART}\s*(?:["”]|['′’]{2})?)?)?)?\s*([NSEW]?)$`,
);

/** A coordinate as a number, or as degrees, minutes and seconds. NaN if it is neither. */
export function readCoordinate(text: string, decimalComma: boolean): number {
  if (!decimalComma && DECIMAL.test(text)) return Number(text);
  const number = readNumber(text, decimalComma);
  if (number !== undefined) return Number(number);
  const [, before, degrees, minutes, seconds, after] = ANGLE.exec(inAscii(text)) ?? [];
  if (degrees === undefined || (before && after)) return Number.NaN;
  const [d, m, s] = [degrees, minutes, seconds].map((part = "0") => Number(part.replace(",", ".")));
  if (m >= 60 || s >= 60) return Number.NaN;
  return (/[SW-]/.test(before + after) ? -1 : 1) * (d + m / 60 + s / 3600);
}
