import type { Literal, NamedNode } from "@rdfjs/types";
import { Kind } from "../../rdf/index.ts";
import {
  FALSE,
  type IdRange,
  isConstant,
  list,
  NULL,
  or,
  type Sql,
  sql,
  TRUE,
  toSql,
  when,
} from "../../storage/index.ts";

/** A set of kinds of term, a bit for each. */
export type Kinds = number;

export function kinds(...members: Kind[]): Kinds {
  return members.reduce((set: Kinds, kind) => set | (1 << kind), 0);
}

export const NODES = kinds(Kind.blank, Kind.iri);
export const LITERALS = kinds(...Object.values(Kind)) & ~NODES;
export const STRINGS = kinds(Kind.string, Kind.langString);
export const EXACT_NUMBERS = kinds(Kind.integer, Kind.decimal);
export const NUMBERS = EXACT_NUMBERS | kinds(Kind.float, Kind.double);
export const TIMES = kinds(Kind.dateTime, Kind.date);
export const WITH_NUM = NUMBERS | kinds(Kind.boolean);

export function membersOf(set: Kinds): Kind[] {
  return Object.values(Kind).filter((kind) => set & kinds(kind));
}

/**
 * The SQL that stands for an RDF term. Each field is NULL in a row where it does not apply, except that a constant
 * `type` says nothing about whether the term is a literal there. An error is a term with no field set.
 */
export interface TermFields {
  /** A node's id; negative, and made from its text, if the dictionary lacks it. Only a computed node can go without. */
  id?: Sql;
  /** A node's dictionary text. */
  text?: Sql;
  /** A literal's lexical form. A stored geometry that only geometry functions look at has just its `row`. */
  lex?: Sql;
  /** The datatype, or "@" and the language. */
  type?: Sql;
  /** The literal's kind. Absent when only one is possible. */
  kind?: Sql;
  /** A number or boolean as a double. */
  num?: Sql;
  /** A dateTime or date as a UTC timestamp. */
  time?: Sql;
  /** A computed integer, decimal or boolean in its SQL type. Only where no other kind is possible. */
  value?: Sql;
  /** The row id of a stored geometry. */
  row?: Sql;
}

export const FIELDS = ["id", "text", "lex", "type", "kind", "num", "time", "value", "row"] as const;
export type Field = (typeof FIELDS)[number];

/** A term in SQL, with what is known of it before the query runs. */
export interface Term extends TermFields {
  kinds: Kinds;
  /** Bound in every row. */
  certain: boolean;
  /** Every node has its `text`. */
  decoded?: boolean;
  /** Some nodes may be missing from the dictionary. Those have their `text`. */
  foreign?: boolean;
  /** Every geometry has its `row`. */
  stored?: boolean;
  /** `num` is too coarse to compare some of its integers or decimals by. */
  inexact?: boolean;
  /** Every stored node's id lies in one of these. */
  ranges?: readonly IdRange[];
  /** An estimate of how many different values it takes. */
  distinct?: number;
  constant?: NamedNode | Literal;
}

export const UNBOUND: Term = { kinds: 0, certain: false };

export function mapFields(term: Term, map: (expression: Sql, field: Field) => Sql): Term {
  const mapped = { ...term };
  for (const field of FIELDS) {
    const expression = term[field];
    if (expression) mapped[field] = map(expression, field);
  }
  return mapped;
}

export function isOnly(term: Term, set: Kinds): boolean {
  return (term.kinds & ~set) === 0;
}

/** In every row a node of the dictionary, or a key that joins like one. */
export function isStoredNode(term: Term): boolean {
  return term.certain && term.id !== undefined && !term.foreign && isOnly(term, NODES);
}

export function isPresent(expression: Sql): Sql {
  return expression.kind === "value" ? toSql(expression.value !== null) : sql`${expression} IS NOT NULL`;
}

export function isNode(term: Term): Sql {
  if (!(term.kinds & NODES)) return FALSE;
  return term.certain && isOnly(term, NODES) ? TRUE : isPresent(term.id ?? term.text ?? NULL);
}

export function isLiteral(term: Term): Sql {
  if (!(term.kinds & LITERALS)) return FALSE;
  if (term.certain && isOnly(term, LITERALS)) return TRUE;
  // Whichever is cheapest to read or compute.
  return isPresent(term.kind ?? term.value ?? term.num ?? term.time ?? (term.stored ? term.row : term.lex) ?? NULL);
}

export function isBound(term: Term): Sql {
  return term.certain ? TRUE : or(isNode(term), isLiteral(term));
}

/** Whether it is a literal of one of these kinds. For an unbound term this is false or NULL. */
export function hasKind(term: Term, set: Kinds): Sql {
  const possible = term.kinds & LITERALS;
  if (!(possible & set)) return FALSE;
  if (!(possible & ~set)) return isLiteral(term);
  const members = membersOf(possible & set);
  return members.length === 1 ? sql`${kindOf(term)} = ${members[0]}` : sql`${kindOf(term)} IN (${list(members)})`;
}

export function kindOf(term: Term): Sql {
  return term.kind ?? when(isLiteral(term), membersOf(term.kinds & LITERALS)[0] ?? null);
}

/** The `type`, NULL wherever the term is not a literal. */
export function typeOf(term: Term): Sql {
  return term.type?.kind === "value" ? when(isLiteral(term), term.type) : (term.type ?? NULL);
}

/** A field where the literal is of one of these kinds, and NULL elsewhere. */
export function fieldIf(term: Term, set: Kinds, field: Sql | undefined, holders: Kinds = LITERALS): Sql {
  if (!field || !(term.kinds & set)) return NULL;
  return term.kinds & holders & ~set ? when(hasKind(term, set), field) : field;
}

/** The fields whose equality makes two terms the same. */
export function identityOf(term: Term): Sql[] {
  const node = term.kinds & NODES ? [term.id] : [];
  const literal = term.kinds & LITERALS ? [term.lex ?? term.row, term.lex && term.type] : [];
  return [...node, ...literal].filter((field) => field !== undefined && field.kind !== "value") as Sql[];
}

/** The term less what it cannot be, now that it is known to be of these kinds. */
export function narrowed(term: Term, set: Kinds): Term {
  const result: Term = { ...term, kinds: term.kinds & set };
  if (!(result.kinds & NODES)) Object.assign(result, { id: undefined, text: undefined, foreign: false });
  if (!(result.kinds & LITERALS))
    Object.assign(result, { lex: undefined, type: undefined, kind: undefined, value: undefined });
  if (!(result.kinds & WITH_NUM)) result.num = undefined;
  if (!(result.kinds & TIMES)) result.time = undefined;
  if (!(result.kinds & kinds(Kind.geometry))) Object.assign(result, { row: undefined, stored: false });
  return result;
}

export function isNull(expression: Sql): boolean {
  return isConstant(expression, null);
}
