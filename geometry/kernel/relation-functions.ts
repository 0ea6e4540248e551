import { GEOF, STRDF } from "../../rdf/index.ts";
import type { GeometryFunction, GeometryValue } from "../functions/signatures.ts";
import { cachedByGeometry, type Geometry } from "../geometry.ts";
import { satisfies } from "./judge.ts";
import { type MatrixRule, patternRule, RELATION_BY_FUNCTION, relationRule } from "./relations.ts";
import { LARGE_SHAPE_BYTES, Shape } from "./shape.ts";

const largeShape = cachedByGeometry(({ wkb, crs }) => new Shape().loadBytes(wkb, crs));

/** One argument of one function. A constant stays loaded from row to row, and so gains its indexes. */
class Argument {
  private readonly scratch = new Shape();
  private loaded: Geometry | undefined;

  shapeOf(geometry: Geometry): Shape {
    if (geometry.wkb.length >= LARGE_SHAPE_BYTES) return largeShape(geometry);
    if (geometry !== this.loaded) this.scratch.loadBytes(geometry.wkb, geometry.crs);
    this.loaded = geometry;
    return this.scratch;
  }
}

function pairTester(): (a: GeometryValue, b: GeometryValue, rule: MatrixRule) => boolean {
  const first = new Argument();
  const second = new Argument();
  return (a, b, rule) => {
    const left = first.shapeOf(a as Geometry);
    return satisfies(left, second.shapeOf(b as Geometry).inCrs(left.crs), rule);
  };
}

function relationFunction(iri: string, rule: MatrixRule): GeometryFunction {
  const test = pairTester();
  return { iri, parameters: ["geometry", "geometry"], result: "boolean", evaluate: (a, b) => test(a, b, rule) };
}

function relateFunction(iri: string): GeometryFunction {
  const test = pairTester();
  let last: { pattern: GeometryValue; rule: MatrixRule } | undefined;
  const evaluate = (a: GeometryValue, b: GeometryValue, pattern: GeometryValue): boolean => {
    if (last?.pattern !== pattern) last = { pattern, rule: patternRule(String(pattern)) };
    return test(a, b, last.rule);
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
