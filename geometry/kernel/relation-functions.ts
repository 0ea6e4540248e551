import { GEOF, STRDF } from "../../rdf/index.ts";
import type { GeometryFunction, GeometryValue } from "../functions/signatures.ts";
import type { Geometry } from "../geometry.ts";
import { type MatrixRule, patternRule, RELATION_BY_FUNCTION, relationRule } from "./relations.ts";
import { pairTester } from "./scalar-pairs.ts";

/** Published queries pass a unit to a relation, as they do to `distance`. No relation depends on it. */
function relationFunction(iri: string, rule: MatrixRule): GeometryFunction {
  const test = pairTester();
  return {
    iri,
    parameters: ["geometry", "geometry", "anyURI"],
    required: 2,
    result: "boolean",
    evaluate: (a, b) => test(a as Geometry, b as Geometry, rule),
  };
}

function relateFunction(iri: string): GeometryFunction {
  const test = pairTester();
  let last: { pattern: GeometryValue; rule: MatrixRule } | undefined;
  const evaluate = (a: GeometryValue, b: GeometryValue, pattern: GeometryValue): boolean => {
    if (last?.pattern !== pattern) last = { pattern, rule: patternRule(String(pattern)) };
    return test(a as Geometry, b as Geometry, last.rule);
  };
  return { iri, parameters: ["geometry", "geometry", "string"], result: "boolean", evaluate };
}

/** The scalar forms of the relations, by IRI. They judge a pair exactly as a join does. */
export const RELATION_FUNCTIONS: ReadonlyMap<string, GeometryFunction> = new Map(
  [
    ...Array.from(RELATION_BY_FUNCTION, ([iri, relation]) => relationFunction(iri, relationRule(relation))),
    relateFunction(`${GEOF.namespace}relate`),
    relateFunction(`${STRDF.namespace}relate`),
  ].map((entry) => [entry.iri, entry]),
);
