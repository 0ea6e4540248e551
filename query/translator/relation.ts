import { isConstant, list, name, type Sql, sql, subquery, where } from "../../storage/index.ts";
import { type Definition, noted } from "./distribution/steps.ts";
import { FIELDS, type Field, mapFields, type Term, UNBOUND } from "./term.ts";

export interface SortKey {
  column: Sql;
  descending: boolean;
}

/**
 * A multiset of solutions in SQL. Every column has a name that is unique in the query, so nothing is ever qualified,
 * and every field of `terms` is such a name or a constant.
 */
export interface Relation {
  /** What can stand after FROM. */
  readonly from: Sql;
  readonly terms: ReadonlyMap<string, Term>;
  /** An estimate, which is 0 only when there is certainly no solution. */
  readonly rows: number;
  readonly order?: readonly SortKey[];
  /** `from` is a temporary table, and `rows` is exact. */
  readonly isTable?: boolean;
}

export const ONE_SOLUTION: Relation = { from: sql`(SELECT TRUE)`, terms: new Map(), rows: 1 };
export const NO_SOLUTION: Relation = { from: sql`(SELECT TRUE WHERE FALSE)`, terms: new Map(), rows: 0 };

export function termIn(relation: Relation, variable: string): Term {
  return relation.terms.get(variable) ?? UNBOUND;
}

export function withTerms(relation: Relation, added: Iterable<readonly [string, Term]>): Relation {
  return { ...relation, terms: new Map([...relation.terms, ...added]) };
}

export function keeping(relation: Relation, variables: Iterable<string>): Relation {
  const kept = [...variables].filter((variable) => relation.terms.has(variable));
  return { ...relation, terms: new Map(kept.map((variable) => [variable, termIn(relation, variable)])) };
}

export function filtered(relation: Relation, condition: Sql, selectivity = 1): Relation {
  if (isConstant(condition, true)) return relation;
  if (condition.kind === "value" || relation.rows === 0) return NO_SOLUTION;
  const from = noted(subquery(sql`FROM ${relation.from}${where(condition)}`), { kind: "rows", input: relation.from });
  return { ...relation, from, rows: Math.max(1, relation.rows * selectivity), isTable: false };
}

export function orderBy(keys: readonly SortKey[] = []): Sql {
  if (keys.length === 0) return sql``;
  const directed = keys.map(
    (key) => sql`${key.column} ${key.descending ? sql`DESC NULLS LAST` : sql`ASC NULLS FIRST`}`,
  );
  return sql` ORDER BY ${list(directed)}`;
}

/** The columns that something still refers to. */
export function liveColumns(relation: Relation): Sql[] {
  const fields = [...relation.terms.values()].flatMap((term) => FIELDS.map((field) => term[field]));
  const named = [...fields, ...(relation.order ?? []).map((key) => key.column)];
  return [...new Set(named.flatMap((field) => (field?.kind === "name" ? [field.name] : [])))].map(name);
}

/** A SELECT list, which cannot be empty. */
export function selectList(columns: readonly Sql[]): Sql {
  return columns.length > 0 ? list(columns) : sql`TRUE`;
}

const SQL_TYPES: Partial<Record<Field, Sql>> = {
  text: sql`VARCHAR`,
  lex: sql`VARCHAR`,
  type: sql`VARCHAR`,
  kind: sql`TINYINT`,
  num: sql`DOUBLE`,
  time: sql`TIMESTAMP`,
  row: sql`BIGINT`,
};

/** A bare NULL or number would give a column the wrong type. */
export function typed(expression: Sql, field: Field, term: Term): Sql {
  const type = field === "id" ? (term.foreign ? sql`HUGEINT` : sql`BIGINT`) : SQL_TYPES[field];
  return type && (expression.kind !== "name" || field === "id") ? sql`(${expression})::${type}` : expression;
}

/** Hands out the names of one query's columns and tables. */
export class ColumnNames {
  #count = 0;

  next(hint: string): Sql {
    const readable = hint
      .split(".")[0]
      .toLowerCase()
      .replace(/[^a-z0-9_]/g, "")
      .replace(/^[0-9_]+/, "")
      .slice(0, 24);
    return name(`${readable || "c"}_${++this.#count}`);
  }
}

/** A SELECT list under construction. */
export class Projection {
  readonly columns: Sql[] = [];
  protected readonly definitions: Definition[] = [];
  readonly #names: ColumnNames;

  constructor(names: ColumnNames) {
    this.#names = names;
  }

  column(hint: string, expression: Sql): Sql {
    const column = this.#names.next(hint);
    this.columns.push(sql`${expression} AS ${column}`);
    this.definitions.push([column, expression]);
    return column;
  }

  /** Gives a column to each of the term's fields that `needsColumn` picks; by default, to each that is computed. */
  term(hint: string, term: Term, needsColumn = isComputed): Term {
    const base = hint.split(".")[0];
    return mapFields(term, (expression, field) =>
      needsColumn(expression, field)
        ? this.column(field === "id" ? base : `${base}_${field}`, typed(expression, field, term))
        : expression,
    );
  }

  /** The columns of `from`, and these. */
  addedTo(from: Sql): Sql {
    if (this.columns.length === 0) return from;
    const query = subquery(sql`SELECT *, ${list(this.columns)}\nFROM ${from}`);
    return noted(query, { kind: "rows", input: from, definitions: [...this.definitions] });
  }

  /** These columns alone. */
  over(from: Sql): Sql {
    return noted(this.select(from), { kind: "rows", input: from, definitions: [...this.definitions], replaces: true });
  }

  protected select(from: Sql, clauses: Sql = sql``): Sql {
    return subquery(sql`SELECT ${selectList(this.columns)}\nFROM ${from}${clauses}`);
  }
}

function isComputed(expression: Sql, _field: Field): boolean {
  return expression.kind !== "name" && expression.kind !== "value";
}

export function isNotConstant(expression: Sql): boolean {
  return expression.kind !== "value";
}

/** The relation with these terms added, each field computed once. */
export function binding(relation: Relation, names: ColumnNames, added: Iterable<readonly [string, Term]>): Relation {
  const projection = new Projection(names);
  const settled = [...added].map(([variable, term]) => [variable, projection.term(variable, term)] as const);
  const from = projection.addedTo(relation.from);
  return withTerms({ ...relation, from, isTable: relation.isTable && from === relation.from }, settled);
}

/** The same solutions under new column names, so that they can stand in one statement twice. */
export function renamed(relation: Relation, names: ColumnNames): Relation {
  const projection = new Projection(names);
  const terms = [...relation.terms].map(
    ([variable, term]) => [variable, projection.term(variable, term, isNotConstant)] as const,
  );
  return { from: projection.over(relation.from), terms: new Map(terms), rows: relation.rows };
}
