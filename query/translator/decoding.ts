import {
  coalesce,
  dictionaryFiles,
  dictionaryRows,
  type IdRange,
  idsIn,
  type Sql,
  sql,
  subquery,
} from "../../storage/index.ts";
import type { Context } from "./context.ts";
import { noted } from "./distribution/steps.ts";
import { paysToFocus, withRanges } from "./materialising.ts";
import { binding, type Relation, termIn } from "./relation.ts";
import { NODES, type Term } from "./term.ts";

export function needsDecoding(term: Term): boolean {
  return (term.kinds & NODES) !== 0 && !term.decoded;
}

/** A left join whose hash table is built on the smaller side. */
export function lookUp(relation: Relation, table: Sql, tableRows: number, condition: Sql): Relation {
  const from =
    relation.rows < tableRows
      ? sql`(${table}\nRIGHT JOIN ${relation.from} ON ${condition})`
      : sql`(${relation.from}\nLEFT JOIN ${table} ON ${condition})`;
  noted(from, { kind: "join", left: relation, right: { from: table, rows: tableRows }, condition });
  return { ...relation, from, isTable: false };
}

function dictionaryAs(context: Context, id: Sql, text: Sql, ranges?: readonly IdRange[]): Sql {
  const entries = subquery(dictionaryRows(context.snapshot, ranges));
  return noted(subquery(sql`SELECT id AS ${id}, text AS ${text} FROM ${entries}`), { kind: "scan", by: "id", key: id });
}

/** Finds out where in the dictionary these variables' nodes lie, if that is quicker than reading all of it. */
export function focusOnDictionary(context: Context, relation: Relation, variables: readonly string[]) {
  const dictionary = { rows: context.snapshot.nextId, files: dictionaryFiles(context.snapshot).length };
  return paysToFocus(context, relation, dictionary)
    ? withRanges(context, relation, variables)
    : Promise.resolve(relation);
}

/** Adds the column `text`, with the text of the variable's nodes. */
export function withText(context: Context, relation: Relation, variable: string, text: Sql): Relation {
  const term = termIn(relation, variable);
  const id = context.names.next("entry");
  const entries = term.ranges ? idsIn(term.ranges) : context.snapshot.nextId;
  return lookUp(relation, dictionaryAs(context, id, text, term.ranges), entries, sql`${id} = ${term.id ?? null}`);
}

/** The term, given a column that `withText` added for it. */
export function decodedBy(term: Term, text: Sql): Term {
  return { ...term, text: term.foreign ? coalesce(term.text, text) : text, decoded: true };
}

/** The relation with the text of every node that these variables hold. */
export async function decode(context: Context, given: Relation, variables: readonly string[]): Promise<Relation> {
  const wanted = variables.filter((variable) => needsDecoding(termIn(given, variable)));
  let relation = wanted.length > 0 ? await focusOnDictionary(context, given, wanted) : given;
  for (const variable of relation.rows > 0 ? wanted : []) {
    const text = context.names.next(`${variable.split(".")[0]}_text`);
    const term = decodedBy(termIn(relation, variable), text);
    relation = binding(withText(context, relation, variable, text), context.names, [[variable, term]]);
  }
  return relation;
}

/** Adds the column `id`, with the ids of those of the variable's computed nodes that the dictionary has. */
export function withId(context: Context, relation: Relation, variable: string, id: Sql): Relation {
  const text = context.names.next("entry");
  const condition = sql`${text} = ${termIn(relation, variable).text ?? null}`;
  return lookUp(relation, dictionaryAs(context, id, text), context.snapshot.nextId, condition);
}
