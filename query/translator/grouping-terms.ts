import { list, type Sql, sql } from "../../storage/index.ts";
import { mergedBy, mergedCount } from "./distribution/merges.ts";
import { noted } from "./distribution/steps.ts";
import type { ColumnNames } from "./relation.ts";
import { isNotConstant, Projection, type Relation, type SortKey, termIn } from "./relation.ts";
import { identityOf, mapFields, type Term } from "./term.ts";

/** A GROUP BY under construction. */
export class Grouping extends Projection {
  readonly keys: Sql[] = [];

  /** Groups by a term. Its other fields follow from those that identify it, so any row's will do. */
  key(hint: string, term: Term): Term {
    const identity = identityOf(term);
    this.keys.push(...identity);
    const grouped = mapFields(term, (field) =>
      identity.includes(field) || !isNotConstant(field) ? field : mergedBy(sql`any_value`, sql`any_value(${field})`),
    );
    return this.term(hint, grouped, isNotConstant);
  }

  /** `groups` estimates their number. With `always`, there is one even without keys or rows. */
  groups(input: Sql, groups: number, always = false): Sql {
    const { keys, definitions } = this;
    if (keys.length === 0) this.column("rows", mergedCount(sql`count(*)`));
    const ungrouped = always ? sql`` : sql`\nHAVING count(*) > 0`;
    const clauses = keys.length > 0 ? sql`\nGROUP BY ${list(keys)}` : ungrouped;
    return noted(this.select(input, clauses), { kind: "group", input, keys, definitions, clauses, groups });
  }
}

export function groupCount(relation: Relation, variables: readonly string[]): number {
  const values = variables.map((variable) => termIn(relation, variable).distinct ?? relation.rows);
  return Math.min(
    relation.rows,
    values.reduce((product, count) => product * Math.max(1, count), 1),
  );
}

/** Each combination of these variables once. An ordered relation keeps each where it first stood. */
export function distinctOn(
  names: ColumnNames,
  relation: Relation,
  variables: readonly string[],
  position?: Sql,
): Relation {
  if (relation.rows === 0) return relation;
  const grouping = new Grouping(names);
  const terms = new Map(variables.map((variable) => [variable, grouping.key(variable, termIn(relation, variable))]));
  const order: SortKey[] | undefined = position && [
    { column: grouping.column("position", sql`min(${position})`), descending: false },
  ];
  const rows = groupCount(relation, variables);
  return { from: grouping.groups(relation.from, rows), terms, rows, order };
}
