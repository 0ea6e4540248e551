// Unicode's full case mappings, which XPath asks for. DuckDB maps one character to one, whatever stands around it.
import { cases, list, type Sql, sql } from "../../../storage/index.ts";

/** The letters that become several in upper case, such as ß and ﬁ, all lie here. */
const EXPANDING_RANGES = [
  [0xdf, 0x587],
  [0x1e96, 0x1ffc],
  [0xfb00, 0xfb17],
];

/** RE2 lacks the Unicode properties Cased and Case_Ignorable, and these come nearest. */
const CASED = String.raw`\p{Lu}\p{Ll}\p{Lt}`;
const IGNORABLE = String.raw`\p{Mn}\p{Me}\p{Cf}\p{Lm}\p{Sk}'.:·‘’`;
const FINAL_SIGMA = `([${CASED}][${IGNORABLE}]*)Σ([${IGNORABLE}]*(?:[^${CASED}${IGNORABLE}]|$))`;

let expanding: string[] | undefined;

function expandingLetters(): string[] {
  expanding ??= EXPANDING_RANGES.flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, at) => String.fromCharCode(first + at)),
  ).filter((letter) => letter.toUpperCase().length > 1);
  return expanding;
}

export function upperCase(text: Sql): Sql {
  const letters = expandingLetters().join("");
  const capitals = list(expandingLetters().map((letter) => letter.toUpperCase()));
  const byLetter = sql`array_to_string(list_transform(regexp_extract_all(${text}, '(?s).'),
    lambda letter: coalesce([${capitals}][instr(${letters}, letter)], upper(letter))), '')`;
  return cases([[sql`regexp_matches(${text}, ${`[${letters}]`})`, byLetter]], sql`upper(${text})`);
}

export function lowerCase(text: Sql): Sql {
  const withFinalSigmas = sql`regexp_replace(${text}, ${FINAL_SIGMA}, ${String.raw`\1ς\2`}, 'g')`;
  const inContext = cases([[sql`contains(${text}, 'Σ')`, withFinalSigmas]], text);
  return sql`lower(replace(${inContext}, 'İ', ${"İ".toLowerCase()}))`;
}
