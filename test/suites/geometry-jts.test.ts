import { beforeAll, expect, it } from "vitest";
import { geos } from "../../geometry/geos.ts";
import { initGeometry, plainWkt } from "../../geometry/index.ts";
import { usingBoth } from "../../geometry/overlay.ts";
import { UOM } from "../../rdf/index.ts";
import { geof, holds, problemOf, wkt } from "../geometry/calls.ts";
import { jtsAssertions } from "./jts-cases.ts";

beforeAll(initGeometry);

const FUNCTIONS = {
  intersection: "intersection",
  union: "union",
  difference: "difference",
  symdifference: "symDifference",
  convexhull: "convexHull",
  getboundary: "boundary",
  getcentroid: "centroid",
};

const assertions = jtsAssertions();

/** The suite's README notes that one geometry has a closing parenthesis too many. */
const input = (text, { description }) =>
  wkt(description === "L - elongated horseshoe" ? text.replace(/\)\s*\)$/, ")") : text);

function same(actual, expected) {
  if (geof.isEmpty(actual) || geof.isEmpty(expected)) return geof.isEmpty(actual) && geof.isEmpty(expected);
  if (holds("equals", actual, expected)) return true;
  const gap = usingBoth(actual.wkb, expected.wkb, (a, b) => geos().measure("HausdorffDistance", a, b));
  return gap < 1e-9 && geof.dimension(actual) === geof.dimension(expected);
}

it.each(Object.entries(FUNCTIONS))("passes every %s case of the JTS suite", (operation, name) => {
  const cases = assertions.filter((assertion) => assertion.operation === operation);
  expect(cases.length).toBeGreaterThan(10);
  for (const each of cases) {
    const actual = geof[name](input(each.a, each), each.b && input(each.b, each));
    expect
      .soft(same(actual, wkt(each.expected)), `${each.description}: ${plainWkt(actual)}, not ${each.expected}`)
      .toBe(true);
  }
});

it("passes every distance case of the JTS suite, except that an empty geometry has no distance", () => {
  const cases = assertions.filter(({ operation }) => operation === "distance" || operation === "iswithindistance");
  expect(cases.length).toBeGreaterThan(50);
  for (const { a, b, argument, expected, description } of cases) {
    const distance = () => geof.distance(wkt(a), wkt(b), UOM.degree);
    if (geof.isEmpty(wkt(a)) || geof.isEmpty(wkt(b))) expect(problemOf(distance)).toBe("operation");
    else if (argument === undefined) expect(distance(), description).toBeCloseTo(Number(expected), 9);
    else expect(String(distance() <= Number(argument)), description).toBe(expected);
  }
});
