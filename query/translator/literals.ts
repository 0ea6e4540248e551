// Between terms and the native SQL values that operators work on.
import type { BlankNode, Literal, NamedNode } from "@rdfjs/types";
import { Kind, literalValue, XSD } from "../../rdf/index.ts";
import { BLANK_PREFIX, cases, list, NULL, type Sql, sql, toSql, when } from "../../storage/index.ts";
import { fieldIf, hasKind, isNull, isPresent, kinds, STRINGS, type Term, UNBOUND, WITH_NUM } from "./term.ts";

export type NumberKind = typeof Kind.integer | typeof Kind.decimal | typeof Kind.float | typeof Kind.double;

/** In the order of type promotion. */
export const NUMBER_KINDS: readonly NumberKind[] = [Kind.integer, Kind.decimal, Kind.float, Kind.double];

export const DECIMAL = sql`DECIMAL(38, 18)`;

export function textOfNode(node: NamedNode | BlankNode): string {
  return node.termType === "BlankNode" ? BLANK_PREFIX + node.value : node.value;
}

export function constantTerm(term: NamedNode | BlankNode | Literal, ids: ReadonlyMap<string, number>): Term {
  if (term.termType === "Literal") return constantLiteral(term);
  const text = textOfNode(term);
  const id = ids.get(text);
  return {
    kinds: kinds(term.termType === "BlankNode" ? Kind.blank : Kind.iri),
    certain: true,
    id: id === undefined ? sql`foreign_id(${text})` : toSql(id),
    text: toSql(text),
    decoded: true,
    foreign: id === undefined,
    ranges: id === undefined ? [] : [[id, id]],
    distinct: 1,
    constant: term.termType === "NamedNode" ? term : undefined,
  };
}

export function typeOfLiteral(literal: Literal): string {
  return literal.language ? `@${literal.language}` : literal.datatype.value;
}

export function constantLiteral(literal: Literal): Term {
  const { kind, number, exact, micros } = literalValue(literal.value, literal.datatype.value);
  const untagged = kind === Kind.langString ? Kind.other : kind;
  return {
    kinds: kinds(literal.language ? Kind.langString : untagged),
    certain: true,
    lex: toSql(literal.value),
    type: toSql(typeOfLiteral(literal)),
    num: number === undefined ? undefined : toSql(number),
    time: micros === undefined ? undefined : sql`make_timestamp(${micros}::BIGINT)`,
    value: kind === Kind.boolean ? toSql(number === 1) : undefined,
    inexact: exact === false,
    distinct: 1,
    constant: literal,
  };
}

export function booleanTerm(value: Sql, certain = false): Term {
  if (isNull(value)) return UNBOUND;
  const fields = { value, num: sql`(${value})::DOUBLE`, lex: sql`(${value})::VARCHAR`, type: toSql(XSD.boolean) };
  return { kinds: kinds(Kind.boolean), certain, ...fields };
}

/** `value` has the SQL type that `numberAs` gives for the kind. */
export function numberTerm(kind: NumberKind, value: Sql): Term {
  if (isNull(value)) return UNBOUND;
  const common = { kinds: kinds(kind), certain: false, num: sql`(${value})::DOUBLE` };
  switch (kind) {
    case Kind.integer:
      return { ...common, value, inexact: true, lex: sql`(${value})::VARCHAR`, type: toSql(XSD.integer) };
    case Kind.decimal:
      return {
        ...common,
        value,
        inexact: true,
        num: sql`nearest_double(${value})`,
        lex: sql`decimal_text(${value})`,
        type: toSql(XSD.decimal),
      };
    case Kind.float:
      return { ...common, lex: sql`float_text(${value})`, type: toSql(XSD.float) };
    case Kind.double:
      return { ...common, lex: sql`float_text(${value})`, type: toSql(XSD.double) };
  }
}

/** An integer that a double holds exactly, such as a count or a length. */
export function smallInteger(value: Sql, certain = false): Term {
  return isNull(value) ? UNBOUND : { ...numberTerm(Kind.integer, value), inexact: false, certain };
}

export function plainTerm(kind: Kind, datatype: string, lex: Sql): Term {
  return isNull(lex) ? UNBOUND : { kinds: kinds(kind), certain: false, lex, type: toSql(datatype) };
}

export function stringTerm(lex: Sql): Term {
  return plainTerm(Kind.string, XSD.string, lex);
}

/** A string with the language of `source`, if that has one. `lex` is NULL wherever `source` is no string. */
export function stringLike(source: Term, lex: Sql): Term {
  if (!(source.kinds & kinds(Kind.langString)) || isNull(lex)) return stringTerm(lex);
  const whereValid = (field?: Sql) => (field?.kind === "value" ? field : field && when(isPresent(lex), field));
  const kind = source.kinds & kinds(Kind.string) ? whereValid(source.kind) : undefined;
  return { kinds: source.kinds & STRINGS, certain: false, lex, type: whereValid(source.type), kind };
}

export function iriTerm(text: Sql): Term {
  return isNull(text) ? UNBOUND : { kinds: kinds(Kind.iri), certain: false, text, decoded: true, foreign: true };
}

/** A string with or without a language. */
export function textOf(term: Term): Sql {
  return fieldIf(term, STRINGS, term.lex);
}

/** A string without a language. */
export function simpleTextOf(term: Term): Sql {
  return fieldIf(term, kinds(Kind.string), term.lex);
}

export function booleanOf(term: Term): Sql {
  if (!(term.kinds & kinds(Kind.boolean))) return NULL;
  return term.value ?? sql`(${fieldIf(term, kinds(Kind.boolean), term.num, WITH_NUM)} = 1)`;
}

/** A number of this kind or one that is promoted to it, in the kind's SQL type. NULL if it is too large for that. */
export function numberAs(kind: NumberKind, term: Term): Sql {
  const promoted = kinds(...NUMBER_KINDS.slice(0, NUMBER_KINDS.indexOf(kind) + 1));
  if (!(term.kinds & promoted)) return NULL;
  const num = fieldIf(term, promoted, term.num, WITH_NUM);
  if (kind === Kind.double) return sql`(${num})::DOUBLE`;
  if (kind === Kind.float) return sql`to_float(${num})`;
  const isSmallInteger = !term.inexact && !(term.kinds & promoted & kinds(Kind.decimal));
  const source = term.value ?? (isSmallInteger ? sql`(${num})::BIGINT` : fieldIf(term, promoted, term.lex));
  return sql`TRY_CAST(${source} AS ${kind === Kind.integer ? sql`HUGEINT` : DECIMAL})`;
}

/** A malformed literal of one of these types counts as false. */
const FALSE_WHEN_MALFORMED = `boolean integer decimal float double long int short byte unsignedLong unsignedInt
  unsignedShort unsignedByte positiveInteger negativeInteger nonPositiveInteger nonNegativeInteger`
  .split(/\s+/)
  .map((name) => XSD.namespace + name);

/** The effective boolean value. https://www.w3.org/TR/sparql11-query/#ebv */
export function truthOf(term: Term): Sql {
  if (term.kinds === kinds(Kind.boolean)) return booleanOf(term);
  const { num = NULL, lex = NULL, type = NULL } = term;
  return cases([
    [hasKind(term, WITH_NUM), sql`(${num} <> 0 AND NOT isnan(${num}))`],
    [hasKind(term, STRINGS), sql`(${lex} <> '')`],
    [hasKind(term, kinds(Kind.other)), when(sql`${type} IN (${list(FALSE_WHEN_MALFORMED)})`, false)],
  ]);
}
