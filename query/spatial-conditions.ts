// Recognises the filters that the spatial index can answer, however they are written.
import {
  type Box,
  GeometryError,
  isIndexable,
  reachOf,
  relationOfFunction,
  type SpatialTest,
} from "../geometry/index.ts";
import { GEOF, Kind, literalValue, STRDF, UOM, XSD } from "../rdf/index.ts";
import type { Call, Expression } from "./algebra.ts";
import { isVolatile } from "./algebra-walk.ts";

/** A filter that holds exactly when `test(left, right)` does. */
export interface SpatialCondition {
  filter: Expression;
  left: Expression;
  right: Expression;
  test: SpatialTest;
}

const RELATE = [`${GEOF.namespace}relate`, `${STRDF.namespace}relate`];
const DISTANCE = [`${GEOF.namespace}distance`, `${STRDF.namespace}distance`];
const METRIC_DISTANCE = `${GEOF.namespace}metricDistance`;
const MIRRORED: Record<string, string> = { ">": "<", ">=": "<=", "<": ">", "<=": ">=" };
const NEGATED: Record<string, string> = { ">": "<=", ">=": "<", "<": ">=", "<=": ">" };

export function spatialConditionOf(filter: Expression): SpatialCondition | undefined {
  const found = filter.kind === "call" && !isVolatile(filter) ? recognise(filter) : undefined;
  if (!found || !isIndexable(found.test)) return undefined;
  return { filter, left: found.call.args[0], right: found.call.args[1], test: found.test };
}

function recognise(call: Call): { call: Call; test: SpatialTest } | undefined {
  const { name, args } = call;
  const relation = relationOfFunction(name);
  if (relation && args.length === 2) return { call, test: { kind: "relation", relation } };
  const pattern = RELATE.includes(name) && args.length === 3 ? textOf(args[2]) : undefined;
  if (pattern && /^[TF012*]{9}$/.test(pattern)) return { call, test: { kind: "pattern", pattern } };
  const [first, second] = args;
  if (name === "=" && first.kind === "call" && isTrue(second)) return recognise(first);
  if (name === "=" && second.kind === "call" && isTrue(first)) return recognise(second);
  if (name === "!" && first.kind === "call" && Object.hasOwn(NEGATED, first.name)) {
    return recognise({ ...first, name: NEGATED[first.name] });
  }
  if (name === ">" || name === ">=") return recognise({ kind: "call", name: MIRRORED[name], args: [second, first] });
  const measure = name === "<" || name === "<=" ? distanceMeasureOf(first) : undefined;
  const limit = measure && numberOf(second);
  if (!measure || limit === undefined) return undefined;
  return { call: measure.call, test: { kind: "distance", limit, unit: measure.unit, inclusive: name === "<=" } };
}

/** A call that measures the distance between its first two arguments in a fixed unit. */
export function distanceMeasureOf(call: Expression): { call: Call; unit: string } | undefined {
  if (call.kind !== "call") return undefined;
  if (call.name === METRIC_DISTANCE && call.args.length === 2) return { call, unit: `${UOM.namespace}metre` };
  const unit = DISTANCE.includes(call.name) && call.args.length === 3 ? textOf(call.args[2]) : undefined;
  return unit === undefined ? undefined : { call, unit };
}

function textOf(expression: Expression): string | undefined {
  return expression.kind === "constant" ? expression.term.value : undefined;
}

function literalOf(expression: Expression) {
  if (expression.kind !== "constant" || expression.term.termType !== "Literal") return undefined;
  return {
    datatype: expression.term.datatype.value,
    ...literalValue(expression.term.value, expression.term.datatype.value),
  };
}

function isTrue(expression: Expression): boolean {
  const literal = literalOf(expression);
  return literal?.datatype === XSD.boolean && literal.number === 1;
}

function numberOf(expression: Expression): number | undefined {
  const literal = literalOf(expression);
  return literal && literal.kind !== Kind.boolean && Number.isFinite(literal.number) ? literal.number : undefined;
}

/** Boxes that the index box of anything that passes the test with a geometry in `box` must meet. */
export function boxesInReach(box: Box, test: SpatialTest): Box[] {
  if (test.kind !== "distance") return [box];
  try {
    return reachOf(box, Math.max(0, test.limit), test.unit);
  } catch (error) {
    // With an unknown unit every distance is an error, so nothing passes.
    if (error instanceof GeometryError) return [];
    throw error;
  }
}
