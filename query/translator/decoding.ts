import {
  coalesce,
  dictionaryFiles,
  dictionaryRows,
  type IdRange,
  idsIn,
  list,
  mergeRanges,
  NULL,
  type Sql,
  sql,
  subquery,
} from "../../storage/index.ts";
import type { Context } from "./context.ts";
import { noted } from "./distribution/steps.ts";
import { materialise, paysToFocus, withRanges } from "./materialising.ts";
import { binding, type Relation, termIn, withTerms } from "./relation.ts";
import { storedNode } from "./stored-terms.ts";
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
  const stored = wanted.filter((variable) => !termIn(relation, variable).foreign);
  if (paysToReadOnce(context, relation, stored)) relation = await materialise(context, "Solutions to decode", relation);
  // Now their number is known, which may be far from the estimate.
  const entries = paysToReadOnce(context, relation, stored) ? await entriesOf(context, relation, stored) : undefined;
  for (const variable of relation.rows > 0 ? wanted : []) {
    const text = context.names.next(`${variable.split(".")[0]}_text`);
    const term = decodedBy(termIn(relation, variable), text);
    const joined =
      entries && stored.includes(variable)
        ? withTextFrom(context, entries, relation, variable, text)
        : withText(context, relation, variable, text);
    relation = binding(joined, context.names, [[variable, term]]);
  }
  return relation;
}

const ENTRY = "entry";

function rangesOf({ snapshot }: Context, relation: Relation, variables: readonly string[]): readonly IdRange[] {
  return mergeRanges(variables.flatMap((variable) => termIn(relation, variable).ranges ?? [[0, snapshot.nextId]]));
}

/** Each variable would read the same part of a dictionary that is much larger than the solutions. */
function paysToReadOnce(context: Context, relation: Relation, variables: readonly string[]): boolean {
  const { largeTable, entriesANode, keysPassedOn } = context.thresholds;
  if (relation.rows <= keysPassedOn || variables.length < 2) return false;
  const apart = variables.reduce((sum, variable) => sum + idsIn(rangesOf(context, relation, [variable])), 0);
  const saved = apart - idsIn(rangesOf(context, relation, variables));
  return saved >= Math.max(largeTable, relation.rows * variables.length * entriesANode);
}

/** A table with the id and the text of every node that the variables hold, as the variable `ENTRY`. */
async function entriesOf(context: Context, solutions: Relation, variables: readonly string[]): Promise<Relation> {
  const [id, text] = [context.names.next(ENTRY), context.names.next(ENTRY)];
  const ids = list(variables.map((variable) => termIn(solutions, variable).id ?? NULL));
  const node = storedNode(context, id, { ranges: rangesOf(context, solutions, variables) });
  const nodes = await materialise(context, "Nodes to decode", {
    from: subquery(sql`SELECT DISTINCT unnest([${ids}]::BIGINT[]) AS ${id} FROM ${solutions.from}`),
    terms: new Map([[ENTRY, node]]),
    rows: solutions.rows,
  });
  const decoded = withTerms(withText(context, nodes, ENTRY, text), [[ENTRY, decodedBy(node, text)]]);
  return materialise(context, "Their texts, in one reading of the dictionary", decoded);
}

function withTextFrom(context: Context, entries: Relation, relation: Relation, variable: string, text: Sql): Relation {
  const [entry, id] = [termIn(entries, ENTRY), context.names.next(ENTRY)];
  const table = subquery(
    sql`SELECT ${entry.id ?? NULL} AS ${id}, ${entry.text ?? NULL} AS ${text} FROM ${entries.from}`,
  );
  return lookUp(relation, table, entries.rows, sql`${id} = ${termIn(relation, variable).id ?? NULL}`);
}

/** Adds the column `id`, with the ids of those of the variable's computed nodes that the dictionary has. */
export function withId(context: Context, relation: Relation, variable: string, id: Sql): Relation {
  const text = context.names.next("entry");
  const condition = sql`${text} = ${termIn(relation, variable).text ?? null}`;
  return lookUp(relation, dictionaryAs(context, id, text), context.snapshot.nextId, condition);
}
