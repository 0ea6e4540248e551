// https://www.w3.org/TR/sparql11-query/#func-rdfTerms
import { Kind, kindOfDatatype, RDF, XSD } from "../../../rdf/index.ts";
import {
  and,
  BLANK_PREFIX,
  cases,
  coalesce,
  FALSE,
  isBlankText,
  NULL,
  not,
  type Sql,
  sql,
  when,
} from "../../../storage/index.ts";
import { computedBuiltIn } from "../computing.ts";
import { booleanTerm, iriTerm, plainTerm, simpleTextOf, stringTerm } from "../literals.ts";
import type { Scope } from "../scope.ts";
import {
  hasKind,
  isBound,
  isLiteral,
  isNode,
  isNull,
  kinds,
  LITERALS,
  NUMBERS,
  type Term,
  typeOf,
  UNBOUND,
} from "../term.ts";
import type { FunctionTable } from "./signature.ts";

const ABSOLUTE_IRI = '^[A-Za-z][A-Za-z0-9+.-]*:[^\\x00-\\x20<>"{}|^`\\\\]*$';
const LANGUAGE_TAG = "^[a-zA-Z]+(-[a-zA-Z0-9]+)*$";

function isBlank(scope: Scope, term: Term): Sql {
  if (!(term.kinds & kinds(Kind.blank))) return FALSE;
  return term.kinds & kinds(Kind.iri) ? and(isNode(term), isBlankText(scope.decoded(term).text ?? NULL)) : isNode(term);
}

function iriTextOf(scope: Scope, term: Term): Sql {
  if (!(term.kinds & kinds(Kind.iri))) return NULL;
  const decoded = scope.decoded(term);
  return when(not(isBlank(scope, decoded)), decoded.text ?? NULL);
}

/** What STR gives: a literal's lexical form or an IRI. */
export function lexicalFormOf(scope: Scope, term: Term): Sql {
  return coalesce(term.lex, iriTextOf(scope, term));
}

const test = (holds: (scope: Scope, term: Term) => Sql) => (scope: Scope, term: Term) =>
  booleanTerm(when(isBound(term), coalesce(holds(scope, term), FALSE)), term.certain);

const isIri = test((scope, term) => and(isNode(term), not(isBlank(scope, term))));

/** A node that no dictionary holds, so it needs no looking up. */
function newNode(scope: Scope, kind: Kind, text: Sql): Term {
  const settled = scope.inColumns({ ...iriTerm(text), kinds: kinds(kind) });
  return { ...settled, id: sql`foreign_id(${settled.text ?? NULL})`, ranges: [] };
}

function typedLiteral(scope: Scope, lexical: Term, datatype: Term): Term {
  const known = datatype.constant?.termType === "NamedNode" ? datatype.constant.value : undefined;
  if (known === RDF.langString) return UNBOUND;
  const kind = known === undefined ? undefined : kindOfDatatype(known);
  if (known && (kind === Kind.string || kind === Kind.geometry || kind === Kind.other)) {
    return plainTerm(kind, known, simpleTextOf(lexical));
  }
  return computedBuiltIn(scope, "strdt", [lexical, datatype], { kinds: kind ? kinds(kind, Kind.other) : LITERALS });
}

export const TERM_FUNCTIONS: FunctionTable = {
  isiri: isIri,
  isuri: isIri,
  isblank: test(isBlank),
  isliteral: test((_, term) => isLiteral(term)),
  isnumeric: test((_, term) => hasKind(term, NUMBERS)),
  str: (scope, term) => stringTerm(lexicalFormOf(scope, term)),
  lang: (_, term) =>
    stringTerm(
      cases([
        [hasKind(term, kinds(Kind.langString)), sql`substr(${term.type ?? NULL}, 2)`],
        [isLiteral(term), ""],
      ]),
    ),
  datatype: (_, term) => iriTerm(cases([[hasKind(term, kinds(Kind.langString)), RDF.langString]], typeOf(term))),
  iri(scope, term, base) {
    if (base) return computedBuiltIn(scope, "iri", [term, base], { kinds: kinds(Kind.iri) });
    const text = simpleTextOf(term);
    return iriTerm(coalesce(iriTextOf(scope, term), when(sql`regexp_matches(${text}, ${ABSOLUTE_IRI})`, text)));
  },
  bnode(scope, label) {
    if (!label)
      return {
        ...newNode(scope, Kind.blank, sql`${`${BLANK_PREFIX}n`} || replace(uuid()::VARCHAR, '-', '')`),
        certain: true,
      };
    const text = simpleTextOf(label);
    return isNull(text)
      ? UNBOUND
      : newNode(scope, Kind.blank, sql`${`${BLANK_PREFIX}n`} || md5(${scope.solutionId()} || ${text})`);
  },
  uuid: (scope) => newNode(scope, Kind.iri, sql`'urn:uuid:' || uuid()::VARCHAR`),
  struuid: (scope) => scope.inColumns(plainTerm(Kind.string, XSD.string, sql`uuid()::VARCHAR`)),
  strdt: typedLiteral,
  strlang(_, lexical, language) {
    const [text, tag] = [simpleTextOf(lexical), simpleTextOf(language)];
    if (isNull(text) || isNull(tag)) return UNBOUND;
    const isValid = and(sql`${text} IS NOT NULL`, sql`regexp_matches(${tag}, ${LANGUAGE_TAG})`);
    return {
      kinds: kinds(Kind.langString),
      certain: false,
      lex: when(isValid, text),
      type: when(isValid, sql`'@' || lower(${tag})`),
    };
  },
};
