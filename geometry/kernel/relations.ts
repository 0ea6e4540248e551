import { GEO, GEOF, STRDF } from "../../rdf/index.ts";
import { GeometryError } from "../geometry.ts";
import {
  BOTH_EMPTY,
  BOUNDARY,
  dimensionAt,
  EXTERIOR,
  INTERIOR,
  INTERSECTING,
  type Matrix,
  parseMatrix,
  transpose,
} from "./matrix.ts";

/** A condition on a DE-9IM matrix. */
export interface MatrixRule {
  accepts(matrix: Matrix): boolean;
  /** Any one of these bits rules a pair out, so the rest of its matrix is not needed. */
  readonly forbidden: Matrix;
  /** Set if the rule asks only whether the pair intersects: the answer it wants. */
  readonly intersects?: boolean;
  /** Whether a pair that does not intersect can pass, apart from two empty geometries. */
  readonly allowsDisjoint: boolean;
}

/** The rule for a pattern such as "T*F**F***". */
export function patternRule(text: string): MatrixRule {
  if (!/^[TF*012]{9}$/i.test(text)) {
    throw new GeometryError("operation", `A DE-9IM pattern has nine of T, F, *, 0, 1 and 2, unlike "${text}"`);
  }
  const pattern = text.toUpperCase();
  const required = parseMatrix(pattern.replaceAll("T", "0").replaceAll("*", "F"));
  const forbidden = parseMatrix("222222222") & ~parseMatrix(pattern.replace(/[T*]/g, "2"));
  return {
    accepts: (matrix) => (matrix & (required | forbidden)) === required,
    forbidden,
    allowsDisjoint: (required & INTERSECTING) === 0,
  };
}

function anyOf(...patterns: string[]): MatrixRule {
  const rules = patterns.map(patternRule);
  return {
    accepts: (matrix) => rules.some((rule) => rule.accepts(matrix)),
    forbidden: rules.reduce((common, rule) => common & rule.forbidden, -1),
    allowsDisjoint: rules.some((rule) => rule.allowsDisjoint),
  };
}

function intersecting(wanted: boolean): MatrixRule {
  const accepts = (matrix: Matrix): boolean => ((matrix & INTERSECTING) !== 0) === wanted;
  return { accepts, forbidden: wanted ? 0 : INTERSECTING, intersects: wanted, allowsDisjoint: !wanted };
}

/** The dimension of the first geometry, or -1 if it is empty. */
function firstDimension(matrix: Matrix): number {
  return Math.max(
    dimensionAt(matrix, INTERIOR, INTERIOR),
    dimensionAt(matrix, INTERIOR, BOUNDARY),
    dimensionAt(matrix, INTERIOR, EXTERIOR),
  );
}

/** A rule whose pattern depends on the dimensions of the two geometries. No pattern means false. */
function byDimensions(patternFor: (first: number, second: number) => string | undefined): MatrixRule {
  const rules = Array.from({ length: 16 }, (_, key) => {
    const pattern = patternFor((key >> 2) - 1, (key & 3) - 1);
    return pattern === undefined ? undefined : patternRule(pattern);
  });
  return {
    accepts: (matrix) =>
      rules[4 * firstDimension(matrix) + firstDimension(transpose(matrix)) + 5]?.accepts(matrix) ?? false,
    forbidden: rules.reduce((common, rule) => common & (rule?.forbidden ?? -1), -1),
    allowsDisjoint: rules.some((rule) => rule?.allowsDisjoint),
  };
}

function betweenAreas(pattern: string): MatrixRule {
  return byDimensions((first, second) => (first === 2 && second === 2 ? pattern : undefined));
}

const samePoints = patternRule("T*F**FFF*");
const equals: MatrixRule = { ...samePoints, accepts: (matrix) => matrix === BOTH_EMPTY || samePoints.accepts(matrix) };
const touches = anyOf("FT*******", "F**T*****", "F***T****");

const GEOSPARQL_RULES = {
  sfEquals: equals,
  sfDisjoint: intersecting(false),
  sfIntersects: intersecting(true),
  sfTouches: touches,
  sfWithin: patternRule("T*F**F***"),
  sfContains: patternRule("T*****FF*"),
  sfOverlaps: byDimensions((first, second) => {
    if (first !== second) return undefined;
    return first === 1 ? "1*T***T**" : "T*T***T**";
  }),
  sfCrosses: byDimensions((first, second) => {
    if (first === second) return first === 1 ? "0********" : undefined;
    return first < second ? "T*T******" : "T*****T**";
  }),
  ehEquals: equals,
  ehDisjoint: intersecting(false),
  ehMeet: touches,
  ehOverlap: patternRule("T*T***T**"),
  ehCovers: patternRule("T*TFT*FF*"),
  ehCoveredBy: patternRule("TFF*TFT**"),
  ehInside: patternRule("TFF*FFT**"),
  ehContains: patternRule("T*TFF*FF*"),
  rcc8eq: betweenAreas("TFFFTFFFT"),
  rcc8dc: betweenAreas("FFTFFTTTT"),
  rcc8ec: betweenAreas("FFTFTTTTT"),
  rcc8po: betweenAreas("TTTTTTTTT"),
  rcc8tppi: betweenAreas("TTTFTTFFT"),
  rcc8tpp: betweenAreas("TFFTTFTTT"),
  rcc8ntpp: betweenAreas("TFFTFFTTT"),
  rcc8ntppi: betweenAreas("TTTFFTFFT"),
};

const RULES = {
  ...GEOSPARQL_RULES,
  covers: anyOf("T*****FF*", "*T****FF*", "***T**FF*", "****T*FF*"),
  coveredBy: anyOf("T*F**F***", "*TF**F***", "**FT*F***", "**F*TF***"),
};

/** GeoSPARQL's 24 relations, and the `covers` and `coveredBy` of JTS. */
export type Relation = keyof typeof RULES;

export const RELATIONS = Object.keys(RULES) as readonly Relation[];

const GEOSPARQL_RELATIONS = Object.keys(GEOSPARQL_RULES) as readonly Relation[];

const RELATION_BY_PROPERTY = new Map(GEOSPARQL_RELATIONS.map((relation) => [GEO.namespace + relation, relation]));

export const RELATION_BY_FUNCTION: ReadonlyMap<string, Relation> = new Map([
  ...GEOSPARQL_RELATIONS.map((relation) => [GEOF.namespace + relation, relation] as const),
  ...GEOSPARQL_RELATIONS.filter((relation) => relation.startsWith("sf")).map(
    (relation) => [STRDF.namespace + relation.slice(2).toLowerCase(), relation] as const,
  ),
]);

export function relationOfFunction(iri: string): Relation | undefined {
  return RELATION_BY_FUNCTION.get(iri);
}

export function relationOfProperty(iri: string): Relation | undefined {
  return RELATION_BY_PROPERTY.get(iri);
}

export function relationRule(relation: Relation): MatrixRule {
  return RULES[relation];
}

export function matrixSatisfies(matrix: Matrix, relation: Relation): boolean {
  return RULES[relation].accepts(matrix);
}
