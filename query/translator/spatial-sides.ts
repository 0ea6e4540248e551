// The two sides of a spatial condition: which operands narrow each down, and how its geometries reach the workers.
import type { Box } from "../../geometry/index.ts";
import { Kind } from "../../rdf/index.ts";
import { meetsAny, NULL, type Sql, sql } from "../../storage/index.ts";
import { type Expression, freshVariable } from "../algebra.ts";
import { printExpression } from "../algebra-printer.ts";
import { variablesIn } from "../algebra-walk.ts";
import { spatialConditionOf } from "../spatial-conditions.ts";
import { ProgramInputs } from "./computing.ts";
import type { Context } from "./context.ts";
import { programOf } from "./expressions.ts";
import { joinOperands, type PendingJoin, planJoin } from "./join-order.ts";
import { keyTerm, materialise, numbered } from "./materialising.ts";
import { type Operand, operandOf, sharedBy } from "./operand.ts";
import { binding, ONE_SOLUTION, type Relation, termIn } from "./relation.ts";
import { Scope } from "./scope.ts";
import type { Geometries } from "./stages.ts";
import { isOnly, kinds, type Term } from "./term.ts";

export interface Side {
  expression: Expression;
  /** None for a constant. */
  operands: Operand[];
  /** The pattern that reads the geometries straight from the store, if one does. */
  pattern?: Operand["geometry"];
  /** An estimate of its solutions. */
  rows: number;
}

/** A side's geometries, and the variable that its solutions now hold their keys in. A constant has none. */
export interface OpenSide {
  geometries: Geometries;
  key?: string;
  /** Its boxes fit its geometries, rather than the partitions that they lie in. */
  hasTightBoxes: boolean;
  /** Its keys are the row ids of stored geometries. */
  isStored: boolean;
  /** Every solution has a key among the geometries. */
  isComplete: boolean;
  /** No operand binds this variable any more, so the pairs must bind it to the geometry of their key. */
  handle?: string;
  /** And this one, to the node that each pair carries. */
  node?: string;
}

/** The best operand that always binds the variable, or else all that may. */
export function bindersOf({ operands }: PendingJoin, name: string): Operand[] {
  const certain = operands.filter((operand) => !operand.mustWait && operand.certain.includes(name));
  const best = certain.find((operand) => operand.geometry?.variable === name) ?? certain[0];
  return best ? [best] : operands.filter((operand) => operand.variables.includes(name));
}

/** Makes operands fit to be opened twice. A scan is, but a subquery might give other solutions the second time. */
export async function repeatable(context: Context, join: PendingJoin, chosen: readonly Operand[]): Promise<Operand[]> {
  const settled = new Map<Operand, Operand>();
  for (const operand of chosen) {
    const isLazy = operand.tables || operand.startsFrom || operand.mustWait;
    const table = isLazy ? undefined : await materialise(context, "Solutions to use twice", await operand.open());
    settled.set(operand, table ? { ...operandOf(table), geometry: operand.geometry } : operand);
  }
  join.operands = join.operands.map((operand) => settled.get(operand) ?? operand);
  return [...settled.values()];
}

/** Gives each operand to the nearer expression. Undefined when the two cannot be told apart. */
export function splitSides(join: PendingJoin, expressions: readonly Expression[]): Side[] | undefined {
  const usable = join.operands.filter((operand) => !operand.mustWait);
  const members = expressions.map((expression) => [
    ...new Set(variablesIn(expression).flatMap((name) => bindersOf(join, name))),
  ]);
  const anchors = members.flat();
  if (anchors.length === 0 || new Set(anchors).size < anchors.length || anchors.some((one) => one.mustWait))
    return undefined;
  const [first, second] = members.map((operands) => ({ variables: operands.flatMap((operand) => operand.variables) }));
  const common = sharedBy(first, second);
  for (let grew = true; grew; ) {
    grew = false;
    for (const side of members) {
      const touches = (other: Operand) =>
        side.some((own) => sharedBy(own, other).some((name) => !common.includes(name)));
      const next = usable.filter((operand) => !members.flat().includes(operand) && touches(operand));
      side.push(...next);
      grew ||= next.length > 0;
    }
  }
  return expressions.map((expression, at) => {
    const operands = members[at];
    const pattern = operands.find(
      ({ geometry }) => expression.kind === "variable" && geometry?.variable === expression.name,
    )?.geometry;
    return { expression, operands, pattern, rows: planJoin(join, operands).rows };
  });
}

export async function openFromIndex(
  context: Context,
  side: Side,
  pattern: NonNullable<Side["pattern"]>,
): Promise<OpenSide> {
  const title = `Index of ${printExpression(side.expression)}`;
  const geometries = await context.stages.geometries(title, {
    kind: "index",
    predicates: pattern.predicates,
    ranges: pattern.ranges,
  });
  return { geometries, key: pattern.key, hasTightBoxes: false, isStored: true, isComplete: true };
}

/** Runs the side's thematic patterns, which its solutions then replace in the join; with `whole`, all its patterns. */
export async function openFromPatterns(
  context: Context,
  join: PendingJoin,
  side: Side,
  { whole = false } = {},
): Promise<OpenSide> {
  const cutting = whole ? side.operands : cuttingOperands(join, side);
  const label = printExpression(side.expression);
  const heldBack = join.filters.filter(spatialConditionOf);
  const scope = new Scope(
    context,
    cutting.length > 0 ? await joinOperands(context, join, cutting, heldBack) : ONE_SOLUTION,
  );
  const terms: Term[] = [];
  const program = programOf(scope, side.expression, terms);
  const stored = program.kind === "input" && terms[0].stored ? terms[0].row : undefined;
  const inputs = stored ? undefined : new ProgramInputs(scope, program, terms);
  const solutions = await scope.finish();
  const title = `Candidates for ${label}`;
  const key = side.pattern?.key ?? freshVariable("geometry");
  const table =
    inputs && cutting.length > 0
      ? await numbered(context, title, solutions, key)
      : await keyedByRow(context, title, solutions, key, stored);
  if (cutting.length > 0) {
    const replacement = { ...operandOf(table), geometry: side.pattern };
    join.operands = [...join.operands.filter((operand) => !cutting.includes(operand)), replacement];
  }
  if (table.rows === 0)
    return { geometries: { count: 0, boxes: [] }, hasTightBoxes: true, isStored: false, isComplete: false };
  const id = termIn(table, key).id ?? NULL;
  const computation = cutting.length > 0 ? inputs?.over(table.from, id) : inputs?.constant();
  const source = computation
    ? ({ kind: "computed", ...computation } as const)
    : ({ kind: "rows", query: sql`SELECT ${id}::DOUBLE FROM ${table.from} WHERE ${id} IS NOT NULL` } as const);
  const geometries = await context.stages.geometries(`Geometries of ${label}`, source);
  return {
    geometries,
    key: cutting.length > 0 ? key : undefined,
    hasTightBoxes: !stored,
    isStored: Boolean(stored),
    isComplete: stored ? terms[0].certain && isOnly(terms[0], kinds(Kind.geometry)) : geometries.count === table.rows,
  };
}

async function keyedByRow(
  context: Context,
  title: string,
  solutions: Relation,
  key: string,
  row: Sql | undefined,
): Promise<Relation> {
  if (!row || solutions.rows === 0) return solutions;
  // Where the variable is unbound the key is NULL, which joins with nothing: just as the condition would fail there.
  const keyed = solutions.terms.has(key) ? solutions : binding(solutions, context.names, [[key, keyTerm(row)]]);
  return materialise(context, title, keyed);
}

/** Leaves out the patterns that only fetch a value to show: those are cheaper to join after the spatial test. */
export function cuttingOperands(join: PendingJoin, { operands, expression }: Side): Operand[] {
  const tested = [expression, ...join.filters].flatMap(variablesIn);
  const isLeaf = ({ looksUp }: Operand) =>
    looksUp !== undefined &&
    !tested.includes(looksUp) &&
    join.operands.filter(({ variables }) => variables.includes(looksUp)).length === 1;
  const core = operands.filter((operand) => !isLeaf(operand));
  const { runs, rows } = planJoin(join, core);
  return runs.length > 1 ? operands : operands.filter((operand) => !isLeaf(operand) || operand.rows < rows / 2);
}

/** An estimate of how many of a pattern's geometries the index finds in the boxes, if each partition's are spread evenly. */
export function geometriesWithin(
  { snapshot }: Context,
  { predicates, ranges }: NonNullable<Side["pattern"]>,
  boxes: readonly Box[],
): number {
  const share = (own: Box, other: Box, axis: number) => {
    const common = Math.min(own[axis + 2], other[axis + 2]) - Math.max(own[axis], other[axis]);
    return common < 0 ? 0 : common / (own[axis + 2] - own[axis]) || Number(own[axis + 2] === own[axis]);
  };
  const probed = snapshot.geometryFiles().filter(({ rids }) => !ranges || meetsAny(ranges, rids));
  return probed.reduce((sum, { box, runs, predicates: held }) => {
    const rows = runs.reduce(
      (count, [first, last], at) => count + (predicates.includes(held[at]) ? last - first + 1 : 0),
      0,
    );
    const covered = box ? boxes.reduce((total, other) => total + share(box, other, 0) * share(box, other, 1), 0) : 0;
    return sum + rows * Math.min(1, covered);
  }, 0);
}
