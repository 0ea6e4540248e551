import { Kind } from "../../rdf/index.ts";
import { type Branch, cases, isConstant, NULL, type Sql, TRUE, uniteRanges } from "../../storage/index.ts";
import {
  type Field,
  isBound,
  kindOf,
  kinds,
  LITERALS,
  mapFields,
  membersOf,
  NODES,
  type Term,
  typeOf,
  UNBOUND,
} from "./term.ts";

/** One term that can stand for any of several, whose nodes all have ids. `combine` makes each field from theirs. */
export function mergeTerms(terms: readonly Term[], combine: (fields: Sql[], field: Field) => Sql): Term {
  const shape = commonShape(terms);
  return mapFields(shape, (constant, field) =>
    isConstant(constant, null)
      ? combine(
          terms.map((term) => fieldOf(term, field)),
          field,
        )
      : constant,
  );
}

function fieldOf(term: Term, field: Field): Sql {
  if (field === "kind") return kindOf(term);
  return field === "type" ? typeOf(term) : (term[field] ?? NULL);
}

/** What is known of them all, with NULL for each field that varies. */
function commonShape(terms: readonly Term[]): Term {
  const all = terms.reduce((set, term) => set | term.kinds, 0);
  const nodes = terms.filter((term) => term.kinds & NODES);
  const literals = terms.filter((term) => term.kinds & LITERALS);
  const geometries = terms.filter((term) => term.kinds & kinds(Kind.geometry));
  const decoded = nodes.every((term) => term.decoded);
  const foreign = nodes.some((term) => term.foreign);
  const stored = geometries.length > 0 && geometries.every((term) => term.stored);
  const [type] = literals.map((term) => term.type);
  const sharesType = type?.kind === "value" && literals.every((term) => term.type && isConstant(term.type, type.value));
  const varyingIf = (needed: boolean) => (needed ? NULL : undefined);
  const anyHas = (field: Field) => varyingIf(literals.some((term) => term[field]));
  return {
    kinds: all,
    certain: terms.every((term) => term.certain),
    id: varyingIf(nodes.length > 0),
    text: varyingIf(nodes.length > 0 && (decoded || foreign)),
    lex: anyHas("lex"),
    type: sharesType ? type : anyHas("type"),
    kind: varyingIf(membersOf(all & LITERALS).length > 1),
    num: anyHas("num"),
    time: anyHas("time"),
    value: varyingIf(membersOf(all).length === 1 && literals.length > 0 && literals.every((term) => term.value)),
    row: varyingIf(stored),
    decoded,
    foreign,
    stored,
    inexact: terms.some((term) => term.inexact),
    ranges: nodes.every((term) => term.ranges) ? uniteRanges(nodes.flatMap((term) => term.ranges ?? [])) : undefined,
  };
}

/** In each row, the term of the first branch whose condition holds; unbound if none does. */
export function choose(given: readonly (readonly [condition: Sql, term: Term])[]): Term {
  const possible = given.filter(([condition]) => !isConstant(condition, false) && !isConstant(condition, null));
  const last = possible.findIndex(([condition]) => isConstant(condition, true));
  const branches = last < 0 ? possible : possible.slice(0, last + 1);
  if (branches.every(([, term]) => term.kinds === 0)) return UNBOUND;
  if (last === 0) return branches[0][1];
  const merged = mergeTerms(
    branches.map(([, term]) => term),
    (fields) => cases(fields.map((field, at): Branch => [branches[at][0], field])),
  );
  return { ...merged, certain: merged.certain && last >= 0 };
}

/** In each row, the first of the terms that is bound. */
export function firstBound(terms: readonly Term[]): Term {
  const possible = terms.filter((term) => term.kinds !== 0);
  const chosen = choose(possible.map((term, at) => [at === possible.length - 1 ? TRUE : isBound(term), term]));
  return { ...chosen, certain: possible.some((term) => term.certain) };
}
