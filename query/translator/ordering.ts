// https://www.w3.org/TR/sparql11-query/#modOrderBy
import { Kind } from "../../rdf/index.ts";
import { and, cases, isBlankText, NULL, type Sql, when } from "../../storage/index.ts";
import { numberAs } from "./literals.ts";
import type { Scope } from "./scope.ts";
import {
  EXACT_NUMBERS,
  hasKind,
  isNode,
  kinds,
  membersOf,
  NUMBERS,
  STRINGS,
  type Term,
  TIMES,
  typeOf,
} from "./term.ts";

/** Literals that can be compared with each other stand together. */
const CLASSES = [NUMBERS, TIMES, kinds(Kind.boolean), STRINGS, kinds(Kind.geometry, Kind.other)];

/** Expressions to sort by, with NULLs first. Different terms never tie on all of them. */
export function sortKeysOf(scope: Scope, given: Term): Sql[] {
  const term = scope.reusable(scope.decoded(given));
  const classes = [kinds(Kind.blank), kinds(Kind.iri), ...CLASSES].filter((set) => set & term.kinds);
  const rank = cases([
    [term.kinds & kinds(Kind.blank) ? and(isNode(term), isBlankText(term.text ?? NULL)) : NULL, 0],
    [isNode(term), 1],
    ...CLASSES.map((set, at) => [hasKind(term, set), 2 + at] as const),
  ]);
  const isCoarse = term.inexact && term.kinds & EXACT_NUMBERS;
  const exactKind = term.kinds & kinds(Kind.decimal) ? Kind.decimal : Kind.integer;
  const isCanonical = term.value !== undefined && membersOf(term.kinds).length === 1;
  const keys = isCanonical
    ? [term.value]
    : [
        classes.length > 1 ? rank : undefined,
        term.text,
        term.num,
        isCoarse ? when(hasKind(term, EXACT_NUMBERS), numberAs(exactKind, term)) : undefined,
        term.time,
        term.lex,
        term.type?.kind === "value" ? undefined : typeOf(term),
      ];
  return keys.filter((key) => key !== undefined && key.kind !== "value") as Sql[];
}
