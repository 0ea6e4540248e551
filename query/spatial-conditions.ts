// Recognises the filters that the spatial index can answer, however they are written.

import {
  type Box,
  isIndexable,
  reachOf,
  relationOfFunction,
  type SpatialTest,
  type TopologicalTest,
  UNBOUNDED_BOX,
} from "../geometry/index.ts";
import { GEOF, literalValue, STRDF, XSD } from "../rdf/index.ts";
import type { Call, Expression } from "./algebra.ts";
import { isVolatile, variablesIn } from "./algebra-walk.ts";
import { MIRRORED } from "./comparisons.ts";
import { isLinearUnit, type Measure, measureOf, numberOf, textOf } from "./distance-measures.ts";

/** Holds for the pairs that can be judged and fail `test`. */
export interface Negation {
  kind: "not";
  test: TopologicalTest;
  areasOnly?: boolean;
}

/** A measure against a limit, whose value may not be known until the query runs. */
export interface DistanceBound {
  kind: "bound";
  measure: Measure;
  comparison: "<" | "<=" | "=";
  limit: Expression;
}

export interface SpatialCheck {
  left: Expression;
  right: Expression;
  test: SpatialTest | Negation | DistanceBound;
}

/** A filter that holds exactly when one of its checks does. They differ only in their tests and constant geometries. */
export interface SpatialCondition {
  filter: Expression;
  checks: SpatialCheck[];
}

const RELATE = [`${GEOF.namespace}relate`, `${STRDF.namespace}relate`];
const NEGATED: Record<string, string> = { ">": "<=", ">=": "<", "<": ">=", "<=": ">", "!=": "=" };
const INTERSECTS: TopologicalTest = { kind: "relation", relation: "sfIntersects" };

export function spatialConditionOf(filter: Expression): SpatialCondition | undefined {
  const checks: SpatialCheck[] = [];
  for (const disjunct of disjunctsOf(filter)) {
    const check = checkOf(disjunct, true);
    if (!check) return undefined;
    checks.push(check);
  }
  const fit = (check: SpatialCheck) => check.test.kind !== "not" && varyingIn(check) === varyingIn(checks[0]);
  return (checks.length === 1 || checks.every(fit)) && !isVolatile(filter) ? { filter, checks } : undefined;
}

/** One test that whatever passes the filter passes too, if the text alone tells it. */
export function writtenTestOf(filter: Expression): (SpatialCheck & { test: SpatialTest }) | undefined {
  const [check, another] = spatialConditionOf(filter)?.checks ?? [];
  if (!check || another || check.test.kind === "not") return undefined;
  if (check.test.kind !== "bound") return { ...check, test: check.test };
  const { measure } = check.test;
  const [unit, limit] = [textOf(measure.unit), numberOf(check.test.limit)];
  if (measure.steps.length > 0 || limit === undefined || !unit || !isLinearUnit(unit)) return undefined;
  return { ...check, test: { kind: "distance", limit, unit, inclusive: true } };
}

/** The same for equal expressions. */
export function signatureOf(expression: Expression): string {
  return JSON.stringify(expression);
}

function varyingIn({ left, right }: SpatialCheck): string {
  const varying = [left, right].filter((side) => variablesIn(side).length > 0);
  return varying.map(signatureOf).sort().join();
}

function disjunctsOf(filter: Expression): Expression[] {
  return filter.kind === "call" && filter.name === "||" ? filter.args.flatMap(disjunctsOf) : [filter];
}

/** The check that passes where the expression's value is `wanted`. */
function checkOf(expression: Expression, wanted: boolean): SpatialCheck | undefined {
  if (expression.kind !== "call") return undefined;
  const { name, args } = expression;
  const [left, right] = args;
  if (name === "!") return checkOf(left, !wanted);
  for (const [at, argument] of name === "=" || name === "!=" ? args.entries() : []) {
    const truth = booleanOf(argument);
    const check = truth === undefined ? undefined : checkOf(args[1 - at], (truth === (name === "=")) === wanted);
    if (check) return check;
  }
  const comparison = wanted ? name : NEGATED[name];
  if (Object.hasOwn(MIRRORED, comparison)) {
    return boundOf(left, comparison, right) ?? boundOf(right, MIRRORED[comparison as keyof typeof MIRRORED], left);
  }
  const test = testOf(expression, wanted);
  return test && { left, right, test };
}

function boundOf(measured: Expression, comparison: string, limit: Expression): SpatialCheck | undefined {
  if (comparison !== "<" && comparison !== "<=" && comparison !== "=") return undefined;
  const measure = measureOf(measured);
  return measure && { left: measure.left, right: measure.right, test: { kind: "bound", measure, comparison, limit } };
}

function testOf(call: Call, wanted: boolean): SpatialTest | Negation | undefined {
  const test = topologicalTestOf(call);
  if (!test) {
    const boxes: SpatialTest = { kind: "boxes", relation: call.name.slice(STRDF.namespace.length) };
    return wanted && call.name.startsWith(STRDF.namespace) && isIndexable(boxes) ? boxes : undefined;
  }
  if (isIndexable(test)) return wanted ? test : { kind: "not", test };
  const name = test.kind === "relation" ? test.relation : test.pattern;
  const isDisjoint = ["sfDisjoint", "ehDisjoint", "FF*FF****"].includes(name);
  if (!wanted) return isDisjoint ? INTERSECTS : undefined;
  return isDisjoint || name === "rcc8dc" ? { kind: "not", test: INTERSECTS, areasOnly: !isDisjoint } : undefined;
}

function topologicalTestOf({ name, args }: Call): TopologicalTest | undefined {
  const relation = relationOfFunction(name);
  if (relation && args.slice(2).every((unit) => textOf(unit) !== undefined)) return { kind: "relation", relation };
  const pattern = RELATE.includes(name) ? textOf(args[2]) : undefined;
  return pattern === undefined ? undefined : { kind: "pattern", pattern: pattern.toUpperCase() };
}

function booleanOf(expression: Expression): boolean | undefined {
  const term = expression.kind === "constant" ? expression.term : undefined;
  if (term?.termType !== "Literal" || term.datatype.value !== XSD.boolean) return undefined;
  const { number } = literalValue(term.value, XSD.boolean);
  return number === undefined ? undefined : number === 1;
}

/** Boxes that the index box of anything in `among` must meet, if it passes the test with a geometry in `box`. */
export function boxesInReach(box: Box, test: SpatialTest, among = UNBOUNDED_BOX): Box[] {
  return test.kind === "distance" ? reachOf(box, test.limit, test.unit, among) : [box];
}
