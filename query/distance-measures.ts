// The ways of writing a distance, and our own filter for nearest neighbours.
import { GeometryError, type GeometryFunction, isIndexable } from "../geometry/index.ts";
import { GEOF, Kind, literalValue, PeriplusError, STRDF, UOM, XSD } from "../rdf/index.ts";
import { type Call, call, type Expression, iri } from "./algebra.ts";

/** What is done to a distance on its way to a comparison. It keeps distances in order if its operand is positive. */
export interface Step {
  name: string;
  operand?: Expression;
}

/** An expression that grows with the distance between two geometries. */
export interface Measure {
  left: Expression;
  right: Expression;
  unit: Expression;
  /** Innermost first. */
  steps: Step[];
}

const DISTANCE = `${GEOF.namespace}distance`;
const ARITHMETIC: Record<string, (distance: number, operand: number) => number> = {
  "*": (distance, operand) => distance * operand,
  "/": (distance, operand) => distance / operand,
  "+": (distance, operand) => distance + operand,
  "-": (distance, operand) => distance - operand,
};
/** None of these changes a number by more than one, and a millionth of it. */
const ROUNDING: string[] = ["round", "floor", "ceil", XSD.float, XSD.decimal, XSD.integer];

export function measureOf(expression: Expression): Measure | undefined {
  if (expression.kind !== "call") return undefined;
  const { name, args } = expression;
  const [left, right, unit = iri(UOM.metre)] = args;
  if ([DISTANCE, `${STRDF.namespace}distance`, `${GEOF.namespace}metricDistance`].includes(name)) {
    return { left, right, unit, steps: [] };
  }
  const after = (inner: Expression, operand?: Expression) => {
    const measure = measureOf(inner);
    return measure && { ...measure, steps: [...measure.steps, { name, operand }] };
  };
  if (name === XSD.double) return measureOf(left);
  if (ROUNDING.includes(name)) return after(left);
  if (!Object.hasOwn(ARITHMETIC, name) || args.length !== 2) return undefined;
  return after(left, right) ?? (name === "*" || name === "+" ? after(right, left) : undefined);
}

/** What a step gives, in the doubles that SPARQL calculates in; for one without an operand, a little less. */
export function applyStep({ name }: Step, distance: number, operand: number): number {
  return ROUNDING.includes(name) ? distance - Math.abs(distance) * 1e-6 - 1 : ARITHMETIC[name](distance, operand);
}

export function isLinearUnit(unit: string): boolean {
  return isIndexable({ kind: "distance", limit: 0, unit, inclusive: true });
}

/** A constant as a geometry function reads a unit or a pattern. */
export function textOf(expression: Expression): string | undefined {
  if (expression.kind !== "constant") return undefined;
  const { term } = expression;
  const isText =
    term.termType === "NamedNode" || term.datatype.value === XSD.string || term.datatype.value === XSD.anyURI;
  return isText ? term.value : undefined;
}

export function numberOf(expression: Expression): number | undefined {
  if (expression.kind !== "constant" || expression.term.termType !== "Literal") return undefined;
  const { kind, number } = literalValue(expression.term.value, expression.term.datatype.value);
  return kind === Kind.boolean ? undefined : number;
}

/** It ranks all the solutions of its group, so it has no value for one alone. */
export const NEAREST: GeometryFunction = {
  iri: "urn:periplus:function:nearest",
  parameters: ["geometry", "geometry", "integer", "anyURI"],
  required: 3,
  result: "boolean",
  evaluate() {
    throw new GeometryError("operation", `<${NEAREST.iri}> ranks solutions, and has no value for a single one`);
  },
};

export function isNearestFilter(expression: Expression): expression is Call {
  return expression.kind === "call" && expression.name === NEAREST.iri;
}

export interface NearestFilter {
  origin: Expression;
  target: Expression;
  k: number;
  unit: string;
  distance: Expression;
}

export function nearestFilterOf({ args: [origin, target, count, written = iri(UOM.metre)] }: Call): NearestFilter {
  const [k, unit] = [numberOf(count), textOf(written)];
  if (k === undefined || !Number.isSafeInteger(k) || k < 1) {
    throw new PeriplusError("syntax", `The third argument of <${NEAREST.iri}> must be a constant whole number above 0`);
  }
  if (unit === undefined || !isLinearUnit(unit)) {
    throw new PeriplusError("syntax", `The fourth argument of <${NEAREST.iri}> must be a unit such as <${UOM.metre}>`);
  }
  return { origin, target, k, unit, distance: call(DISTANCE, origin, target, written) };
}
