import { and, FALSE, type Sql, sql, toSql } from "../../storage/index.ts";
import { freshVariable, type Operation } from "../algebra.ts";
import { certainIn, isVolatile, mentionedIn, variablesIn } from "../algebra-walk.ts";
import { flattenJoins } from "../rewrites/index.ts";
import { scopeToSolutions } from "../scoping.ts";
import type { Context } from "./context.ts";
import { lookUp } from "./decoding.ts";
import { noted } from "./distribution/steps.ts";
import { distinctOn } from "./grouping-terms.ts";
import { sameOrBothUnbound } from "./joins.ts";
import { booleanTerm } from "./literals.ts";
import { materialise, numbered } from "./materialising.ts";
import { keeping, Projection, type Relation, renamed, termIn } from "./relation.ts";
import type { Scope } from "./scope.ts";
import type { Term } from "./term.ts";

export function translateExists(scope: Scope, pattern: Operation): Term {
  const { context } = scope;
  const mentioned = mentionedIn(pattern);
  const outer = scope.variables.filter((variable) => mentioned.has(variable) && scope.term(variable).kinds !== 0);
  const found = context.names.next("found");
  return scope.provide(booleanTerm(sql`${found} IS NOT NULL`, true), async (given) => {
    const joinsPlainly = outer.every((variable) => termIn(given, variable).certain) && isUncorrelated(pattern, outer);
    const seedingPays = given.rows > 1 && given.rows <= context.thresholds.fewSolutions;
    const standsAlone = outer.length === 0 || (joinsPlainly && !seedingPays);
    const relation = standsAlone ? given : await materialise(context, "Solutions to test with EXISTS", given);
    if (relation.rows === 0) return relation;
    const inner = standsAlone
      ? await context.translate(pattern)
      : await seededMatches(context, relation, outer, pattern);
    const matches = distinctOn(context.names, inner, outer);
    const condition: Sql =
      matches.rows === 0
        ? FALSE
        : and(...outer.map((name) => sameOrBothUnbound(termIn(relation, name), termIn(matches, name))));
    const marked = sql`(SELECT *, ${toSql(true)} AS ${found} FROM ${matches.from})`;
    noted(marked, { kind: "rows", input: matches.from });
    return lookUp(relation, marked, matches.rows, condition);
  });
}

/** Whether the pattern gives by itself what it would give with the outer variables filled in. */
function isUncorrelated(pattern: Operation, outer: readonly string[]): boolean {
  const certain = certainIn(pattern);
  const isBasic = (operation: Operation): boolean =>
    operation.kind === "triple" ||
    (operation.kind === "join" &&
      operation.inputs.every((input) => input.kind === "triple") &&
      operation.filters.every(
        (filter) => !isVolatile(filter) && variablesIn(filter).every((name) => certain.includes(name)),
      ));
  return outer.every((variable) => certain.includes(variable)) && isBasic(pattern);
}

/** The combinations of the outer variables for which the pattern has a solution. All are tried in one go. */
async function seededMatches(
  context: Context,
  relation: Relation,
  outer: string[],
  pattern: Operation,
): Promise<Relation> {
  const key = freshVariable("outer");
  const seeds = await numbered(context, "Values to try EXISTS with", distinctOn(context.names, relation, outer), key);
  const seeded = scopeToSolutions(pattern, { kind: "table", relation: seeds }, key, outer);
  const solutions = await context.translate(flattenJoins(seeded));
  if (solutions.rows === 0) return solutions;
  const keys = new Projection(context.names);
  const matched = keys.column("matched", termIn(solutions, key).id as Sql);
  const candidates = renamed(seeds, context.names);
  const right = { from: keys.over(solutions.from), rows: solutions.rows };
  const condition = sql`${termIn(candidates, key).id as Sql} = ${matched}`;
  const from = sql`(${candidates.from}\nSEMI JOIN ${right.from} ON ${condition})`;
  noted(from, { kind: "join", left: candidates, right, condition });
  return keeping({ ...candidates, from }, outer);
}
