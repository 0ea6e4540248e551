import { type Sql, sql, subquery, unionAll } from "../../storage/index.ts";
import type { Context } from "./context.ts";
import { noted } from "./distribution/steps.ts";
import { type ColumnNames, NO_SOLUTION, type Relation, selectList, termIn, typed } from "./relation.ts";
import { type Field, mapFields, type Term } from "./term.ts";
import { mergeTerms } from "./term-merging.ts";

export interface Aligned {
  /** Over `columns`. */
  terms: Map<string, Term>;
  columns: Sql[];
  /** For each of the given rows, what it puts into each column. */
  values: Sql[][];
}

/** Lays out sets of terms in the same columns. */
export function align(
  names: ColumnNames,
  variables: Iterable<string>,
  rows: readonly ((variable: string) => Term)[],
): Aligned {
  const aligned: Aligned = { terms: new Map(), columns: [], values: rows.map(() => []) };
  for (const variable of variables) {
    const given = rows.map((row) => row(variable));
    const fieldValues = new Map<Field, Sql[]>();
    const merged = mergeTerms(given, (fields, field) => {
      fieldValues.set(field, fields);
      return names.next(field === "id" ? variable : `${variable.split(".")[0]}_${field}`);
    });
    mapFields(merged, (column, field) => {
      fieldValues.get(field)?.forEach((value, at) => {
        aligned.values[at].push(typed(value, field, merged));
      });
      if (fieldValues.has(field)) aligned.columns.push(column);
      return column;
    });
    aligned.terms.set(variable, merged);
  }
  return aligned;
}

export function aliased(values: readonly Sql[], columns: readonly Sql[]): Sql {
  return selectList(values.map((value, at) => sql`${value} AS ${columns[at]}`));
}

export function unionOf({ names }: Context, given: readonly Relation[]): Relation {
  const branches = given.filter((branch) => branch.rows > 0);
  if (branches.length <= 1) return branches[0] ?? NO_SOLUTION;
  const variables = new Set(branches.flatMap((branch) => [...branch.terms.keys()]));
  const { terms, columns, values } = align(
    names,
    variables,
    branches.map((branch) => (variable) => termIn(branch, variable)),
  );
  const selects = branches.map((branch, at) => sql`SELECT ${aliased(values[at], columns)}\nFROM ${branch.from}`);
  const from = noted(subquery(balanced(selects)), {
    kind: "union",
    branches: branches.map(({ from: input }, at) => ({
      input,
      definitions: columns.map((column, place) => [column, values[at][place]]),
    })),
  });
  return { from, terms, rows: branches.reduce((sum, branch) => sum + branch.rows, 0) };
}

/** DuckDB limits the depth of a statement, and a chain of unions is as deep as it is long. */
function balanced(selects: readonly Sql[]): Sql {
  if (selects.length <= 16) return unionAll(selects);
  const half = selects.length >> 1;
  return unionAll([subquery(balanced(selects.slice(0, half))), subquery(balanced(selects.slice(half)))]);
}
