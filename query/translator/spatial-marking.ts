// The commonest side of a spatial join is "the geometries of this class". Ids are dense, so bitmaps find those several
// times as fast as a hash join does, and they stay true for as long as the files do.
import { list, NULL, name, type Sql, sql } from "../../storage/index.ts";
import { printExpression } from "../algebra-printer.ts";
import type { Context } from "./context.ts";
import type { PendingJoin } from "./join-order.ts";
import { type Operand, operandOf } from "./operand.ts";
import { Projection, type Relation, termIn } from "./relation.ts";
import { cuttingOperands, type OpenSide, type Side } from "./spatial-sides.ts";
import { geometryHandle } from "./stored-terms.ts";

/** Marking reads all of a predicate's geometries. Beyond this many, a small class is better found by its ids. */
const MOST_READ_FOR_FEW = 4_000_000;

/** Undefined unless the tables are large, and all that narrows the side down are patterns like `?feature a :Class`. */
export async function openByMarking(context: Context, join: PendingJoin, side: Side): Promise<OpenSide | undefined> {
  const { pattern } = side;
  const { source, tests } = membershipOf(context, join, side) ?? {};
  if (!pattern || !source || !tests) return undefined;
  const rows = await source.open();
  const members: Relation[] = [];
  for (const test of tests) members.push(await test.open());
  const tested = tests.map(({ variables }) => variables[0]);
  if (!tested.every((variable, at) => termIn(rows, variable).id && termIn(members[at], variable).id)) return undefined;
  const carried = [...rows.terms].flatMap(([variable, { id }]) =>
    id && variable !== pattern.key && !tested.includes(variable) ? variable : [],
  );
  const columns = [pattern.key, ...tested, ...carried];
  const needed = neededElsewhere(context, source, tests);
  const node = needed.length > 0 && needed.every((variable) => variable === tested[0]) ? tested[0] : undefined;
  const geometries = await context.stages.geometries(`Candidates for ${printExpression(side.expression)}, by bitmap`, {
    kind: "rows",
    query: idsOf(rows, columns),
    withNodes: node !== undefined,
    members: members.map((relation, at) => idsOf(relation, [tested[at]])),
  });
  const open = { geometries, key: pattern.key, hasTightBoxes: false, isStored: true, isComplete: true };
  const replace = (replaced: Operand[], ...replacements: Operand[]) => {
    join.operands = [...join.operands.filter((operand) => !replaced.includes(operand)), ...replacements];
  };
  if (geometries.isEachListedOnce && (needed.length === 0 || node)) {
    replace([source, ...tests]);
    return { ...open, handle: pattern.variable, node };
  }
  if (geometries.listed) {
    const listed = operandOf(asRelation(context, geometries.listed, rows, columns, pattern));
    replace([source, ...tests], { ...listed, geometry: pattern });
  } else if (geometries.isEachListedOnce) {
    // Such a pattern matches a node once at most, so it has done all its work.
    replace(tests);
  }
  return open;
}

function membershipOf({ optimisations, thresholds }: Context, join: PendingJoin, side: Side) {
  const cutting = side.pattern && optimisations.planner ? cuttingOperands(join, side) : [];
  const source = cutting.find((operand) => operand.geometry === side.pattern && operand.tables);
  const tests = cutting.filter((operand) => operand !== source);
  const isMembership = ({ tables, variables, mentions }: Operand) =>
    tables && mentions?.length === 1 && variables.length === 1 && source?.variables.includes(variables[0]);
  if (!source || source.rows < thresholds.largeTable || tests.length === 0 || !tests.every(isMembership))
    return undefined;
  return side.rows > thresholds.fewSolutions || source.rows <= MOST_READ_FOR_FEW ? { source, tests } : undefined;
}

function idsOf(relation: Relation, variables: readonly string[]): Sql {
  const columns = variables.map((variable) => sql`(${termIn(relation, variable).id ?? NULL})::DOUBLE`);
  return sql`SELECT ${list(columns)}\nFROM ${relation.from}`;
}

/** Those of the patterns' nodes that anything else names. */
function neededElsewhere({ usage }: Context, source: Operand, tests: readonly Operand[]): string[] {
  const mentions = [source, ...tests].flatMap((operand) => operand.mentions ?? []);
  return mentions.filter(
    (variable) => usage.countOf(variable) !== mentions.filter((other) => other === variable).length,
  );
}

function asRelation(
  { names }: Context,
  { table, rows: count }: { table: Sql; rows: number },
  source: Relation,
  columns: readonly string[],
  { variable: handle, key }: NonNullable<Side["pattern"]>,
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
