// Filters that compare something with a constant, for the places where a double settles them without SQL.
import { GEOF, Kind, type LiteralValue, literalValue } from "../rdf/index.ts";
import type { Expression } from "./algebra.ts";

export const MIRRORED = { "<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=" } as const;

export interface Comparison {
  operator: keyof typeof MIRRORED;
  limit: number;
}

export function holds(value: number, { operator, limit }: Comparison): boolean {
  if (value < limit) return operator === "<" || operator === "<=";
  if (value > limit) return operator === ">" || operator === ">=";
  return value === limit && operator !== "<" && operator !== ">";
}

/** The filter as `subject operator constant`, whichever way round it is written. */
export function constantComparisonOf(
  filter: Expression,
): { subject: Expression; operator: Comparison["operator"]; constant: LiteralValue } | undefined {
  if (filter.kind !== "call" || filter.args.length !== 2 || !Object.hasOwn(MIRRORED, filter.name)) return undefined;
  const written = filter.name as Comparison["operator"];
  const isMirrored = filter.args[0].kind === "constant";
  const [subject, other] = isMirrored ? filter.args.toReversed() : filter.args;
  if (other.kind !== "constant" || other.term.termType !== "Literal") return undefined;
  const constant = literalValue(other.term.value, other.term.datatype.value);
  return { subject, operator: isMirrored ? MIRRORED[written] : written, constant };
}

/** A test of a geometry's least altitude (0) or its greatest (1). One that has no altitude fails. */
export interface AltitudeTest extends Comparison {
  end: number;
}

export const ALTITUDE_FUNCTIONS = [`${GEOF.namespace}minZ`, `${GEOF.namespace}maxZ`];

export function altitudeTestOf(filter: Expression, variable: string): AltitudeTest | undefined {
  const { subject, operator, constant } = constantComparisonOf(filter) ?? {};
  if (subject?.kind !== "call" || !operator || !constant || constant.kind === Kind.boolean) return undefined;
  const [end, [geometry]] = [ALTITUDE_FUNCTIONS.indexOf(subject.name), subject.args];
  const limit = constant.number ?? Number.NaN;
  const isOfVariable = end >= 0 && geometry?.kind === "variable" && geometry.name === variable;
  return isOfVariable && Number.isFinite(limit) ? { end, operator, limit } : undefined;
}
