// The commonest large side of a spatial join is "the geometries of this class". Ids are dense, so bitmaps find those
// several times as fast as a hash join does, and no table of candidates is written.
import { list, NULL, sql } from "../../storage/index.ts";
import { printExpression } from "../algebra-printer.ts";
import type { Context } from "./context.ts";
import type { PendingJoin } from "./join-order.ts";
import type { Operand } from "./operand.ts";
import { type Relation, termIn } from "./relation.ts";
import { cuttingOperands, type OpenSide, type Side } from "./spatial-sides.ts";

/** Undefined unless the side is large, and all that narrows it down are patterns like `?feature a :Class`. */
export async function openByMarking(context: Context, join: PendingJoin, side: Side): Promise<OpenSide | undefined> {
  const { pattern } = side;
  if (!pattern || !context.optimisations.planner || side.rows <= context.thresholds.fewSolutions) return undefined;
  const cutting = cuttingOperands(join, side);
  const source = cutting.find((operand) => operand.geometry === pattern && operand.tables);
  const tests = cutting.filter((operand) => operand !== source);
  const isMembership = ({ tables, variables }: Operand) =>
    tables && variables.length === 1 && source?.variables.includes(variables[0]);
  if (!source || tests.length === 0 || !tests.every(isMembership)) return undefined;
  const rows = await source.open();
  const members: Relation[] = [];
  for (const test of tests) members.push(await test.open());
  const names = tests.map(({ variables }) => variables[0]);
  const idIn = (relation: Relation, variable: string) => termIn(relation, variable).id;
  if (!names.every((name, at) => idIn(rows, name) && idIn(members[at], name))) return undefined;
  const select = (relation: Relation, variables: readonly string[]) =>
    sql`SELECT ${list(variables.map((name) => sql`coalesce(${idIn(relation, name) ?? NULL}, 0)::DOUBLE`))}\nFROM ${relation.from}`;
  const geometries = await context.stages.geometries(`Candidates for ${printExpression(side.expression)}, by bitmap`, {
    kind: "rows",
    query: select(rows, [pattern.key, ...names]),
    members: members.map((relation, at) => select(relation, [names[at]])),
  });
  // Such a pattern matches a node once at most, so it has done all its work, unless a geometry is shared.
  if (!geometries.hasRejectedRows) join.operands = join.operands.filter((operand) => !tests.includes(operand));
  return { geometries, key: pattern.key, hasTightBoxes: false, isStored: true, isComplete: true };
}
