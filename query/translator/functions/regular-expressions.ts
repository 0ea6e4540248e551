// A constant pattern that RE2 can take runs in DuckDB, in linear time. Any other goes to the workers.
import { Kind, XSD } from "../../../rdf/index.ts";
import { sql } from "../../../storage/index.ts";
import { compileRegex, parseReplacement } from "../../xpath-regex.ts";
import { computedBuiltIn } from "../computing.ts";
import { booleanTerm, stringLike, textOf } from "../literals.ts";
import { isNull, kinds, STRINGS, type Term, UNBOUND } from "../term.ts";
import type { FunctionTable } from "./signature.ts";

function constantStrings(terms: readonly Term[]): string[] | undefined {
  const areKnown = terms.every((term) => term.constant && term.kinds === kinds(Kind.string));
  return areKnown ? terms.map((term) => term.constant?.value ?? "") : undefined;
}

/** RE2 can refer to no later group in a replacement. */
const LAST_RE2_GROUP = 9;

export const REGULAR_EXPRESSIONS: FunctionTable = {
  regex(scope, subject, ...rest) {
    const [text, known] = [textOf(subject), constantStrings(rest)];
    const regex = known && compileRegex(known[0], known[1] ?? "");
    if (isNull(text) || (known && !regex)) return UNBOUND;
    if (regex?.re2 !== undefined) return booleanTerm(sql`regexp_matches(${text}, ${regex.re2})`);
    return computedBuiltIn(scope, "regex", [subject, ...rest], { kinds: kinds(Kind.boolean), type: XSD.boolean });
  },
  replace(scope, subject, ...rest) {
    const [text, known] = [textOf(subject), constantStrings(rest)];
    const regex = known && compileRegex(known[0], known[2] ?? "");
    const parts = regex && parseReplacement(known[1], regex);
    if (isNull(text) || (known && !parts)) return UNBOUND;
    if (regex?.re2 === undefined || !parts || regex.groups > LAST_RE2_GROUP) {
      return computedBuiltIn(scope, "replace", [subject, ...rest], { kinds: STRINGS });
    }
    const rewrite = parts
      .map((part) => (typeof part === "number" ? `\\${part}` : part.replaceAll("\\", "\\\\")))
      .join("");
    return stringLike(subject, sql`regexp_replace(${text}, ${regex.re2}, ${rewrite}, 'g')`);
  },
};
