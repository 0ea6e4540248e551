// https://www.w3.org/TR/sparql11-query/#FunctionMapping
import { Kind, XSD } from "../../../rdf/index.ts";
import { cases, NULL, type Sql, sql, when } from "../../../storage/index.ts";
import { computedBuiltIn } from "../computing.ts";
import {
  booleanOf,
  booleanTerm,
  DECIMAL,
  NUMBER_KINDS,
  type NumberKind,
  numberAs,
  numberTerm,
  stringTerm,
  truthOf,
} from "../literals.ts";
import type { Scope } from "../scope.ts";
import { hasKind, isNode, isOnly, kinds, LITERALS, type Term, WITH_NUM } from "../term.ts";
import { DURATIONS, SMALLER_INTEGERS } from "./built-ins.ts";
import type { FunctionTable } from "./signature.ts";
import { lexicalFormOf } from "./terms.ts";

const DECIMAL_FORM = String.raw`[+-]?(\d+(\.\d*)?|\.\d+)`;
const FLOAT_FORM = String.raw`${DECIMAL_FORM}([eE][+-]?\d+)?|[+-]?INF|NaN`;

const is = (term: Term, ...members: Kind[]) => hasKind(term, kinds(...members));
const trimmed = (term: Term) => sql`trim(${term.lex ?? NULL}, ${" \t\r\n"})`;

function parsed(term: Term, form: string, type: Sql): Sql {
  return when(sql`regexp_full_match(${trimmed(term)}, ${form})`, sql`TRY_CAST(${trimmed(term)} AS ${type})`);
}

function toInteger(term: Term): Sql {
  return cases([
    [is(term, Kind.integer), numberAs(Kind.integer, term)],
    [is(term, Kind.decimal), sql`TRY_CAST(trunc(${numberAs(Kind.decimal, term)}) AS HUGEINT)`],
    [hasKind(term, WITH_NUM), sql`TRY_CAST(trunc(${term.num ?? NULL}) AS HUGEINT)`],
    [is(term, Kind.string), parsed(term, String.raw`[+-]?\d+`, sql`HUGEINT`)],
  ]);
}

function toDecimal(term: Term): Sql {
  // Through the shortest text, so that 0.1e0 becomes 0.1.
  const throughText = (value: Sql) => sql`TRY_CAST((${value})::VARCHAR AS ${DECIMAL})`;
  return cases([
    [is(term, Kind.integer, Kind.decimal), numberAs(Kind.decimal, term)],
    [is(term, Kind.float), throughText(numberAs(Kind.float, term))],
    [hasKind(term, WITH_NUM), throughText(term.num ?? NULL)],
    [is(term, Kind.string), parsed(term, DECIMAL_FORM, DECIMAL)],
  ]);
}

function toDouble(term: Term): Sql {
  return cases([
    [hasKind(term, WITH_NUM), sql`(${term.num ?? NULL})::DOUBLE`],
    [is(term, Kind.string), parsed(term, FLOAT_FORM, sql`DOUBLE`)],
  ]);
}

function toBoolean(term: Term): Sql {
  const spelled = cases([
    [sql`${trimmed(term)} IN ('true', '1')`, true],
    [sql`${trimmed(term)} IN ('false', '0')`, false],
  ]);
  return cases([
    [hasKind(term, WITH_NUM), truthOf(term)],
    [is(term, Kind.string), spelled],
  ]);
}

/** Numbers and booleans are written in their canonical form. */
function toText(scope: Scope, term: Term): Sql {
  const canonical = (kind: NumberKind) => {
    const isFloating = kind === Kind.float || kind === Kind.double;
    return isFloating ? sql`float_string(${numberAs(kind, term)})` : sql`canonical_decimal(${term.lex ?? NULL})`;
  };
  return cases([
    [is(term, Kind.boolean), sql`(${booleanOf(term)})::VARCHAR`],
    ...NUMBER_KINDS.map((kind) => [is(term, kind), canonical(kind)] as const),
    [hasKind(term, LITERALS), term.lex ?? NULL],
    [isNode(term), lexicalFormOf(scope, term)],
  ]);
}

const number = (kind: NumberKind, convert: (term: Term) => Sql) => (scope: Scope, term: Term) =>
  numberTerm(kind, scope.reusable({ kinds: 0, certain: false, value: convert(term) }).value as Sql);

/** The rarer casts share the loader's own checks, on the workers. */
function onWorkers(datatype: string, kind: Kind) {
  return (scope: Scope, term: Term) =>
    kind !== Kind.other && isOnly(term, kinds(kind)) && term.type?.kind === "value" && term.type.value === datatype
      ? term
      : computedBuiltIn(scope, datatype, [term], { kinds: kinds(kind), type: datatype });
}

export const CASTS: FunctionTable = {
  [XSD.string]: (scope, term) => stringTerm(toText(scope, term)),
  [XSD.boolean]: (_, term) => booleanTerm(toBoolean(term)),
  [XSD.integer]: number(Kind.integer, toInteger),
  [XSD.decimal]: number(Kind.decimal, toDecimal),
  [XSD.float]: number(Kind.float, (term) =>
    term.kinds & (WITH_NUM | kinds(Kind.string)) ? sql`to_float(${toDouble(term)})` : NULL,
  ),
  [XSD.double]: number(Kind.double, toDouble),
  [XSD.dateTime]: onWorkers(XSD.dateTime, Kind.dateTime),
  [XSD.date]: onWorkers(XSD.date, Kind.date),
  ...Object.fromEntries(SMALLER_INTEGERS.map((datatype) => [datatype, onWorkers(datatype, Kind.integer)])),
  ...Object.fromEntries([...DURATIONS, XSD.anyURI].map((datatype) => [datatype, onWorkers(datatype, Kind.other)])),
};
