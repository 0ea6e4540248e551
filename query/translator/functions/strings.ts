// https://www.w3.org/TR/sparql11-query/#func-strings
import { Kind, XSD } from "../../../rdf/index.ts";
import { and, cases, list, NULL, not, or, type Sql, sql, TRUE, toSql, when } from "../../../storage/index.ts";
import { computedBuiltIn } from "../computing.ts";
import { booleanTerm, simpleTextOf, smallInteger, stringLike, stringTerm, textOf } from "../literals.ts";
import type { Scope } from "../scope.ts";
import { fieldIf, hasKind, isNull, isOnly, isPresent, kinds, type Term, WITH_NUM } from "../term.ts";
import { choose } from "../term-merging.ts";
import { lowerCase, upperCase } from "./letter-case.ts";
import type { FunctionTable } from "./signature.ts";

const SIMPLE = kinds(Kind.string);
const TAGGED = kinds(Kind.langString);

/** NULL if any argument is, which also keeps an untyped NULL away from DuckDB's overloads. */
function strict(args: Sql[], result: (...args: Sql[]) => Sql): Sql {
  return args.some(isNull) ? NULL : result(...args);
}

/** The second string may have a language only if the first has the same. */
function onCompatible(a: Term, b: Term, result: (text: Sql, part: Sql) => Sql): Sql {
  const compatible = isOnly(b, SIMPLE) ? TRUE : or(hasKind(b, SIMPLE), sql`${a.type ?? NULL} = ${b.type ?? NULL}`);
  return when(compatible, strict([textOf(a), textOf(b)], result));
}

const search = (result: (text: Sql, part: Sql) => Sql) => (_: Scope, a: Term, b: Term) =>
  booleanTerm(onCompatible(a, b, result));

/** Where the part is not found, the result is the empty string without a language. */
const cut = (piece: (text: Sql, part: Sql) => Sql) => (_: Scope, a: Term, b: Term) => {
  const found = onCompatible(a, b, (text, part) => sql`contains(${text}, ${part})`);
  return choose([
    [found, stringLike(a, strict([textOf(a), textOf(b)], piece))],
    [not(found), stringTerm(toSql(""))],
  ]);
};

function substring(_: Scope, source: Term, start: Term, length?: Term): Term {
  const integer = (term: Term) =>
    term.kinds & kinds(Kind.integer) ? fieldIf(term, kinds(Kind.integer), term.num, WITH_NUM) : NULL;
  const clamped = (value: Sql, least: number) => sql`least(greatest(${value}, ${least}), 2000000000)::BIGINT`;
  const args = [textOf(source), integer(start), ...(length ? [integer(length)] : [])];
  const lex = strict(args, (text, from, count) => {
    const first = clamped(from, 1);
    const piece = count
      ? sql`substring(${text}, ${first}, ${clamped(sql`${from} + ${count} - ${first}`, 0)})`
      : sql`substring(${text}, ${first})`;
    // `least` and `greatest` pass over NULLs.
    return when(and(...args.slice(1).map(isPresent)), piece);
  });
  return stringLike(source, lex);
}

function concatenate(_: Scope, ...parts: Term[]): Term {
  if (parts.length === 0) return stringTerm(toSql(""));
  const texts = parts.map(textOf);
  const lex = strict(texts, () => when(and(...texts.map(isPresent)), sql`concat(${list(texts)})`));
  const [first, ...others] = parts;
  const sameLanguage = and(
    ...parts.map((part) => hasKind(part, TAGGED)),
    ...others.map((part) => sql`${part.type ?? NULL} = ${first.type ?? NULL}`),
  );
  return choose([
    [sameLanguage, stringLike(first, lex)],
    [TRUE, stringTerm(lex)],
  ]);
}

const digest = (hash: (text: Sql) => Sql) => (_: Scope, term: Term) => stringTerm(strict([simpleTextOf(term)], hash));

const digestOnWorkers = (name: string) => (scope: Scope, term: Term) =>
  computedBuiltIn(scope, name, [term], { kinds: SIMPLE, type: XSD.string });

export const STRING_FUNCTIONS: FunctionTable = {
  strlen: (_, term) => smallInteger(strict([textOf(term)], (text) => sql`length(${text})`)),
  substr: substring,
  ucase: (_, term) => stringLike(term, strict([textOf(term)], upperCase)),
  lcase: (_, term) => stringLike(term, strict([textOf(term)], lowerCase)),
  strstarts: search((text, part) => sql`starts_with(${text}, ${part})`),
  strends: search((text, part) => sql`suffix(${text}, ${part})`),
  contains: search((text, part) => sql`contains(${text}, ${part})`),
  strbefore: cut((text, part) => sql`substring(${text}, 1, instr(${text}, ${part}) - 1)`),
  strafter: cut((text, part) => sql`substring(${text}, instr(${text}, ${part}) + length(${part}))`),
  encode_for_uri: (_, term) => stringTerm(strict([textOf(term)], (text) => sql`url_encode(${text})`)),
  concat: concatenate,
  langmatches: (_, tag, range) =>
    booleanTerm(
      strict([simpleTextOf(tag), simpleTextOf(range)], (given, wanted) =>
        cases(
          [[sql`${wanted} = '*'`, sql`${given} <> ''`]],
          sql`starts_with(lower(${given}) || '-', lower(${wanted}) || '-')`,
        ),
      ),
    ),
  md5: digest((text) => sql`md5(${text})`),
  sha1: digest((text) => sql`sha1(${text})`),
  sha256: digest((text) => sql`sha256(${text})`),
  sha384: digestOnWorkers("sha384"),
  sha512: digestOnWorkers("sha512"),
};
