// IN is a disjunction of equalities, but its constants of one kind are tested at once, however many they are.
import { Kind } from "../../../rdf/index.ts";
import { and, type Branch, cases, list, NULL, not, or, type Sql, sql } from "../../../storage/index.ts";
import { booleanTerm, numberAs } from "../literals.ts";
import type { Scope } from "../scope.ts";
import { EXACT_NUMBERS, hasKind, isNode, isOnly, type Kinds, kinds, NODES, NUMBERS, type Term } from "../term.ts";
import { equals } from "./comparisons.ts";
import type { FunctionTable } from "./signature.ts";

/** Terms that can equal a member, and whether they do. For any other term, all members give the same answer. */
type Test = (term: Term, members: Term[]) => [comparable: Kinds, found: Sql][];

function among(term: Term, members: Term[], key: (term: Term) => Sql | undefined): Sql {
  return sql`(${key(term) ?? NULL} IN (${list(members.map((member) => key(member) ?? NULL))}))`;
}

function amongExactNumbers(term: Term, members: Term[]): ReturnType<Test> {
  const byDouble = among(term, members, ({ num }) => num);
  const exactly = term.inexact
    ? and(
        byDouble,
        among(term, members, (one) => numberAs(Kind.decimal, one)),
      )
    : byDouble;
  const floats = members.map(({ constant }) => Math.fround(Number(constant?.value)));
  return [
    [EXACT_NUMBERS, exactly],
    [kinds(Kind.double), byDouble],
    [kinds(Kind.float), sql`(${term.num ?? NULL} IN (${list(floats)}))`],
  ];
}

const byKey =
  (set: Kinds, key: (term: Term) => Sql | undefined): Test =>
  (term, members) => [[set, among(term, members, key)]];

/** By the kinds of the members. */
const TESTS = new Map<Kinds, Test>([
  [kinds(Kind.string), byKey(kinds(Kind.string), ({ lex }) => lex)],
  [kinds(Kind.langString), byKey(kinds(Kind.langString), ({ lex = NULL, type = NULL }) => sql`${lex} || ${type}`)],
  [kinds(Kind.dateTime), byKey(kinds(Kind.dateTime), ({ time }) => time)],
  [kinds(Kind.double), byKey(NUMBERS, ({ num }) => num)],
  [EXACT_NUMBERS, amongExactNumbers],
  [NODES, amongNodes],
]);

function amongNodes(term: Term, members: Term[]): ReturnType<Test> {
  if (!term.id) return [[NODES, among(term, members, ({ text }) => text)]];
  const [first, ...others] = members;
  return [[NODES, among(term, [first, ...others.filter((member) => term.foreign || !member.foreign)], ({ id }) => id)]];
}

function isIn(scope: Scope, term: Term, members: Term[]): Sql {
  const isPlain = (member: Term) => member.constant && !member.inexact && member.constant.value !== "NaN";
  const left = new Set(members);
  const tests = [...TESTS].flatMap(([set, test]) => {
    const alike = members.filter((member) => isPlain(member) && isOnly(member, set));
    if (alike.length < 2) return [];
    for (const member of alike) left.delete(member);
    const ways = test(term, alike);
    const only = ways.find(([comparable]) => term.kinds !== 0 && isOnly(term, comparable));
    const branches = ways.map(
      ([comparable, found]): Branch => [comparable === NODES ? isNode(term) : hasKind(term, comparable), found],
    );
    return only ? only[1] : cases(branches, equals(scope, term, alike[0]));
  });
  return or(...tests, ...[...left].map((member) => equals(scope, term, member)));
}

export const MEMBERSHIP: FunctionTable = {
  in: (scope, term, ...members) => booleanTerm(isIn(scope, term, members)),
  notin: (scope, term, ...members) => booleanTerm(not(isIn(scope, term, members))),
};
