import { list, sql, subquery } from "../../storage/index.ts";
import type { Values } from "../algebra.ts";
import type { Context } from "./context.ts";
import { constantTerm, textOfNode } from "./literals.ts";
import { binding, NO_SOLUTION, ONE_SOLUTION, type Relation } from "./relation.ts";
import { UNBOUND } from "./term.ts";
import { align } from "./unions.ts";

export async function translateValues(context: Context, { variables, rows }: Omit<Values, "kind">): Promise<Relation> {
  if (rows.length === 0) return NO_SOLUTION;
  const nodes = rows.flatMap((row) =>
    row.slice(0, variables.length).flatMap((cell) => (cell && cell.termType !== "Literal" ? textOfNode(cell) : [])),
  );
  const ids = await context.stages.findNodes(nodes);
  const positions = new Map(variables.map((variable, at) => [variable, at]));
  const solutions = rows.map((row) => (variable: string) => {
    const cell = row[positions.get(variable) ?? -1];
    return cell ? constantTerm(cell, ids) : UNBOUND;
  });
  if (rows.length === 1)
    return binding(
      ONE_SOLUTION,
      context.names,
      variables.map((name) => [name, solutions[0](name)]),
    );
  const { terms, columns, values } = align(context.names, variables, solutions);
  if (columns.length === 0) return { from: sql`(SELECT TRUE FROM range(${rows.length}))`, terms, rows: rows.length };
  const table = sql`(VALUES ${list(values.map((row) => sql`(${list(row)})`))}) ${context.names.next("values")}(${list(columns)})`;
  return { from: subquery(sql`FROM ${table}`), terms, rows: rows.length };
}
