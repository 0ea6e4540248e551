import { literalValue } from "../../rdf/index.ts";
import { coalesce, type Sql, sql } from "../../storage/index.ts";
import type { Values } from "../algebra.ts";
import type { Context } from "./context.ts";
import { constantTerm, textOfNode } from "./literals.ts";
import { binding, NO_SOLUTION, ONE_SOLUTION, Projection, type Relation } from "./relation.ts";
import { type Field, type Term, UNBOUND } from "./term.ts";
import { mergeTerms } from "./term-merging.ts";

type Cell = Values["rows"][number][number];

export async function translateValues(context: Context, { variables, rows }: Omit<Values, "kind">): Promise<Relation> {
  if (rows.length === 0) return NO_SOLUTION;
  const columns = variables.map((_, at) => rows.map((row) => row[at]));
  const nodes = columns.flat().flatMap((cell) => (cell && cell.termType !== "Literal" ? textOfNode(cell) : []));
  const ids = await context.stages.findNodes(nodes);
  const termOf = (cell: Cell) => (cell ? constantTerm(cell, ids) : UNBOUND);
  if (rows.length === 1) {
    return binding(ONE_SOLUTION, context.names, new Map(variables.map((name, at) => [name, termOf(rows[0][at])])));
  }
  const lists = new Projection(context.names);
  lists.column("row", sql`unnest(range(${rows.length}))`);
  const terms = columns.map((cells, at) => [variables[at], listed(lists, cells, cells.map(termOf))] as const);
  return binding({ from: lists.over(ONE_SOLUTION.from), terms: new Map(), rows: rows.length }, context.names, terms);
}

/** Each field's values go into one JSON constant, as DuckDB takes about a millisecond to plan a row of a VALUES list. */
function listed(lists: Projection, cells: readonly Cell[], terms: readonly Term[]): Term {
  const column = (field: Field, texts: readonly (string | undefined)[]) =>
    lists.column(field, sql`unnest(from_json(${JSON.stringify(texts)}, '["VARCHAR"]'))`);
  const term = mergeTerms(terms, (fields, field) => {
    if (field === "time") return sql`make_timestamp(${column(field, cells.map(microsOf))}::BIGINT)`;
    const type = SQL_TYPES[field];
    const texts = column(field, fields.map(textOfConstant));
    return type ? sql`${texts}::${type}` : texts;
  });
  return term.foreign ? { ...term, id: coalesce(term.id, sql`foreign_id(${term.text ?? null})`) } : term;
}

const SQL_TYPES: Partial<Record<Field, Sql>> = {
  id: sql`BIGINT`,
  kind: sql`TINYINT`,
  num: sql`DOUBLE`,
  value: sql`BOOLEAN`,
};

function textOfConstant(field: Sql): string | undefined {
  if (field.kind !== "value" || field.value === null) return undefined;
  return Object.is(field.value, -0) ? "-0.0" : String(field.value);
}

function microsOf(cell: Cell): string | undefined {
  return cell?.termType === "Literal" ? literalValue(cell.value, cell.datatype.value).micros?.toString() : undefined;
}
