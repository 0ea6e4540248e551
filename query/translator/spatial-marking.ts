// The commonest side of a spatial join is "the geometries that these patterns lead to". Marking those builds a partial
// index, which stays true for as long as the files do. Ids are dense, so for a class bitmaps find them several times as
// fast as a hash join does.

import { list, NULL, name, type Sql, sql, toSql } from "../../storage/index.ts";
import { printExpression } from "../algebra-printer.ts";
import type { Context } from "./context.ts";
import { joinOperands, type PendingJoin } from "./join-order.ts";
import { type Operand, operandOf } from "./operand.ts";
import { Projection, type Relation, termIn } from "./relation.ts";
import { cuttingOperands, type OpenSide, type Side } from "./spatial-sides.ts";
import type { Geometries } from "./stages.ts";
import { statementKey } from "./statement-key.ts";
import { geometryHandle } from "./stored-terms.ts";
import { FIELDS, isStoredNode, UNBOUND } from "./term.ts";

/** Marking reads all of a predicate's geometries. Beyond this many, a small class is better found by its ids. */
const MOST_READ_FOR_FEW = 4_000_000;

type Pattern = NonNullable<Side["pattern"]>;

/** Undefined unless plain patterns are all that narrows the side down. */
export async function openByMarking(context: Context, join: PendingJoin, side: Side): Promise<OpenSide | undefined> {
  const { pattern } = side;
  if (!pattern || !context.optimisations.planner) return undefined;
  const cutting = cuttingOperands(join, side);
  const source = cutting.find((operand) => operand.geometry === pattern);
  const tests = cutting.filter((operand) => operand !== source);
  const arePlain =
    cutting.every(({ tables, mentions }) => tables && mentions) && !tests.some(({ geometry }) => geometry);
  if (!source || !arePlain) return undefined;
  const marking = {
    context,
    join,
    pattern,
    source,
    tests,
    title: `Candidates for ${printExpression(side.expression)}`,
  };
  return suitsBitmaps(marking, side.rows) ? markByBitmaps(marking) : markByJoining(marking);
}

interface Marking {
  context: Context;
  join: PendingJoin;
  pattern: Pattern;
  /** The operand that reads the geometries, and those that narrow them down. */
  source: Operand;
  tests: Operand[];
  title: string;
}

/** The tables are large, and every test is a pattern like `?feature a :Class`. */
function suitsBitmaps({ context: { thresholds }, source, tests }: Marking, rows: number): boolean {
  const isMembership = ({ variables, mentions }: Operand) =>
    mentions?.length === 1 && variables.length === 1 && source.variables.includes(variables[0]);
  if (source.rows < thresholds.largeTable || tests.length === 0 || !tests.every(isMembership)) return false;
  return rows > thresholds.fewSolutions || source.rows <= MOST_READ_FOR_FEW;
}

function opened({ key }: Pattern, geometries: Geometries): OpenSide {
  return { geometries, key, hasTightBoxes: false, isStored: true, isComplete: true };
}

function replaceIn(join: PendingJoin, replaced: readonly Operand[], ...replacements: Operand[]): void {
  join.operands = [...join.operands.filter((operand) => !replaced.includes(operand)), ...replacements];
}

/** Undefined if the rest of the query needs more of the patterns than one node, which is all that a pair can carry. */
async function markByJoining({ context, join, pattern, source, tests, title }: Marking) {
  const operands = [source, ...tests];
  const [node, another]: (string | undefined)[] = [...new Set(neededElsewhere(context, operands))];
  if (another !== undefined) return undefined;
  const scans: Relation[] = [];
  for (const operand of operands) scans.push(await operand.open());
  const holdsNodes = (name: string) =>
    scans.every(({ terms }) => !terms.has(name) || isStoredNode(terms.get(name) ?? UNBOUND));
  if (scans.some(({ rows }) => rows === 0) || (node !== undefined && !holdsNodes(node))) return undefined;
  const columns = node === undefined ? [pattern.key] : [pattern.key, node];
  const listing = async () => {
    const solutions = await joinOperands(context, { operands, filters: [] }, operands);
    return { query: await context.stages.distribute(idsOf(solutions, columns)), members: [] };
  };
  const key = joinKey(scans, columns);
  const geometries = await context.stages.geometries(title, {
    kind: "marked",
    key,
    listing,
    withNodes: node !== undefined,
  });
  if (!geometries.isEachListedOnce) return opened(pattern, geometries);
  replaceIn(join, operands);
  return { ...opened(pattern, geometries), handle: pattern.variable, node };
}

/** Equal for two joins of the same scans on the same columns, whatever their variables are called. */
function joinKey(scans: readonly Relation[], outputs: readonly string[]): string {
  const variables = [...new Set([...outputs, ...scans.flatMap(({ terms }) => [...terms.keys()])])];
  const statements = scans.map(({ from, terms }) => {
    const columns = [...terms].flatMap(([variable, term]) => [
      variables.indexOf(variable),
      ...FIELDS.map((field) => term[field] ?? NULL),
    ]);
    return sql`SELECT ${list(columns)} FROM ${from}`;
  });
  return statementKey([toSql(outputs.length), ...statements]);
}

async function markByBitmaps({ context, join, pattern, source, tests, title }: Marking) {
  const rows = await source.open();
  const members: Relation[] = [];
  for (const test of tests) members.push(await test.open());
  const tested = tests.map(({ variables }) => variables[0]);
  if (!tested.every((variable, at) => termIn(rows, variable).id && termIn(members[at], variable).id)) return undefined;
  const carried = [...rows.terms].flatMap(([variable, { id }]) =>
    id && variable !== pattern.key && !tested.includes(variable) ? variable : [],
  );
  const columns = [pattern.key, ...tested, ...carried];
  const needed = neededElsewhere(context, [source, ...tests]);
  const node = needed.length > 0 && needed.every((variable) => variable === tested[0]) ? tested[0] : undefined;
  const listing = {
    query: idsOf(rows, columns),
    members: members.map((relation, at) => idsOf(relation, [tested[at]])),
  };
  const geometries = await context.stages.geometries(`${title}, by bitmap`, {
    kind: "marked",
    key: statementKey([listing.query, ...listing.members]),
    listing: async () => listing,
    withNodes: node !== undefined,
  });
  if (geometries.isEachListedOnce && (needed.length === 0 || node)) {
    replaceIn(join, [source, ...tests]);
    return { ...opened(pattern, geometries), handle: pattern.variable, node };
  }
  if (geometries.listed) {
    const listed = operandOf(asRelation(context, geometries.listed(), rows, columns, pattern));
    replaceIn(join, [source, ...tests], { ...listed, geometry: pattern });
  } else if (geometries.isEachListedOnce) {
    // Such a pattern matches a node once at most, so it has done all its work.
    replaceIn(join, tests);
  }
  return opened(pattern, geometries);
}

function idsOf(relation: Relation, variables: readonly string[]): Sql {
  const columns = variables.map(
    (variable, at) => sql`(${termIn(relation, variable).id ?? NULL})::DOUBLE AS ${name(`column_${at}`)}`,
  );
  return sql`SELECT ${list(columns)}\nFROM ${relation.from}`;
}

/** Those of the patterns' nodes that anything else names. */
function neededElsewhere({ usage }: Context, operands: readonly Operand[]): string[] {
  const mentions = operands.flatMap((operand) => operand.mentions ?? []);
  return mentions.filter(
    (variable) => !usage.isNamedOnly(variable, mentions.filter((other) => other === variable).length),
  );
}

function asRelation(
  { names }: Context,
  { table, rows: count }: { table: Sql; rows: number },
  source: Relation,
  columns: readonly string[],
  { variable: handle, key }: Pattern,
): Relation {
  const projection = new Projection(names);
  const terms = new Map(
    columns.map((variable, at) => {
      const id = projection.column(variable, name(`column_${at}`));
      return [variable, { ...termIn(source, variable), id, distinct: count }];
    }),
  );
  const relation = { from: projection.over(table), terms, rows: count };
  return { ...relation, terms: new Map([...terms, [handle, geometryHandle(termIn(relation, key).id ?? NULL, count)]]) };
}
