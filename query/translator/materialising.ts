import { Kind } from "../../rdf/index.ts";
import { type Sql, sql, subquery } from "../../storage/index.ts";
import type { Context } from "./context.ts";
import { liveColumns, NO_SOLUTION, type Relation, selectList, termIn, withTerms } from "./relation.ts";
import { kinds, NODES, type Term } from "./term.ts";

/** Runs the relation now. Its columns keep their names. */
export async function materialise(context: Context, title: string, relation: Relation): Promise<Relation> {
  if (relation.isTable || relation.rows === 0) return relation;
  const query = sql`SELECT ${selectList(liveColumns(relation))}\nFROM ${relation.from}`;
  const { table, rows } = await context.stages.materialise(title, query);
  return rows === 0 ? NO_SOLUTION : { ...relation, from: table, rows, isTable: true };
}

/** An integer that joins like a node does. */
export function keyTerm(id: Sql, known: Pick<Term, "ranges" | "distinct"> = {}): Term {
  return { kinds: kinds(Kind.iri), certain: true, id, ...known };
}

/** Runs the relation now, and binds `key` to a number that tells its rows apart. */
export async function numbered(context: Context, title: string, relation: Relation, key: string): Promise<Relation> {
  const table = await materialise(context, title, relation);
  if (table.rows === 0) return table;
  const column = context.names.next(key);
  const from = subquery(sql`SELECT *, rowid AS ${column} FROM ${table.from}`);
  return withTerms({ ...table, from, isTable: false }, [[key, keyTerm(column, { distinct: table.rows })]]);
}

export function paysToFocus(context: Context, relation: Relation, target: { rows: number; files: number }) {
  const { largeTable, fewSolutions, keysPassedOn, manyFiles } = context.thresholds;
  if (!context.optimisations.idRanges || target.rows < largeTable || relation.rows > fewSolutions) return false;
  return relation.rows > keysPassedOn || target.files > manyFiles;
}

/** Runs the relation now, to learn where the ids of these variables lie. Scans that join on them then read only there. */
export async function withRanges(
  context: Context,
  relation: Relation,
  variables: readonly string[],
): Promise<Relation> {
  const unknown = variables.filter((variable) => {
    const term = termIn(relation, variable);
    return term.kinds & NODES && term.id && !term.ranges;
  });
  if (unknown.length === 0) return relation;
  const table = await materialise(context, "Solutions so far, to find where their ids lie", relation);
  if (table.rows === 0 || table.rows > context.thresholds.fewSolutions) return table;
  const ids = unknown.flatMap((variable) => termIn(table, variable).id ?? []);
  const ranges = await context.stages.idRanges(table.from, ids);
  return withTerms(
    table,
    unknown.map((variable, at) => [variable, { ...termIn(table, variable), ranges: ranges[at] }]),
  );
}
