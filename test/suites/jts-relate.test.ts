import { beforeAll, expect, test } from "vitest";
import { GeometrySet, initGeometry, parseGeometry, RELATION_FUNCTIONS, spatialJoin } from "../../geometry/index.ts";
import { GEO, GEOF } from "../../rdf/index.ts";
import { JTS_CRS, JTS_PATTERNS, jtsRelateAssertions } from "./jts-cases.ts";

const assertions = jtsRelateAssertions();
const parse = (text) => parseGeometry(`<${JTS_CRS}> ${text}`, GEO.wktLiteral);
const call = (name, ...args) => RELATION_FUNCTIONS.get(GEOF.namespace + name).evaluate(...args);

beforeAll(initGeometry);

function asScalar(a, b, { kind, relation, pattern }) {
  if (kind === "pattern") return call("relate", a, b, pattern);
  return JTS_PATTERNS[relation]?.some((one) => call("relate", a, b, one)) ?? call(relation, a, b);
}

function throughJoin(lefts, rights, spatialTest) {
  let pairs = 0;
  spatialJoin({ set: GeometrySet.of(lefts) }, { set: GeometrySet.of(rights) }, spatialTest, () => pairs++);
  return pairs === 1;
}

test("the suite has 5,700 relate and predicate assertions, two of them errata", () => {
  expect([assertions.length, assertions.filter(({ erratum }) => erratum).length]).toEqual([5700, 2]);
});

test.each([
  ["a scalar function", asScalar],
  ["a join that the left side drives", (a, b, spatialTest) => throughJoin([a], [b, undefined], spatialTest)],
  ["a join that the right side drives", (a, b, spatialTest) => throughJoin([a, undefined], [b], spatialTest)],
])("%s fails on just the errata", (_, judge) => {
  const failures = assertions.filter(({ a, b, test, expected }) => judge(parse(a), parse(b), test) !== expected);
  expect(failures).toEqual(assertions.filter(({ erratum }) => erratum));
});
