import { afterAll, beforeAll, expect, test } from "vitest";
import type { Store } from "../../index.ts";
import { geoStore, indexStages, literal, prefixes } from "../query/geosparql/places.ts";
import { removeTestStores } from "../query/test-store.ts";
import { JTS_CRS, JTS_PATTERNS, jtsRelateAssertions } from "./jts-cases.ts";

const assertions = jtsRelateAssertions();
const errata = assertions.filter(({ erratum }) => erratum);
const texts = [...new Set(assertions.flatMap(({ a, b }) => [a, b]))];
const numbers = new Map(texts.map((text, at) => [text, at]));
const pairOf = ({ a, b }) => `${numbers.get(a)} ${numbers.get(b)}`;

function conditionOf({ test: { relation, pattern } }) {
  const patterns = pattern ? [pattern] : JTS_PATTERNS[relation];
  return patterns?.map((one) => `geof:relate(?wa, ?wb, "${one}")`).join(" || ") ?? `geof:${relation}(?wa, ?wb)`;
}

const conditions = [...new Set(assertions.map(conditionOf))];

let store: Store;
beforeAll(async () => {
  const geometries = texts.map((text, at) => `:g${at} :number ${at} ; geo:asWKT ${literal(`<${JTS_CRS}> ${text}`)} .`);
  const roles = assertions.map((one, at) => {
    const [a, b, condition] = [numbers.get(one.a), numbers.get(one.b), conditions.indexOf(conditionOf(one))];
    return `:case${at} :a :g${a} ; :b :g${b} ; :of :c${condition} . :g${a} :leftIn :c${condition} . :g${b} :rightIn :c${condition} .`;
  });
  store = await geoStore([...geometries, ...roles].join("\n"));
});
afterAll(removeTestStores);

/** One query for each condition finds the pairs for which it holds. */
async function failures(queryFor) {
  const holding = [];
  for (const [at, condition] of conditions.entries()) {
    const rows = await store.select(queryFor(`:c${at}`, condition), { prefixes });
    holding.push(new Set(rows.map(({ m, n }) => `${m.value} ${n.value}`)));
  }
  return assertions.filter((one) => holding[conditions.indexOf(conditionOf(one))].has(pairOf(one)) !== one.expected);
}

const GEOMETRIES = "?a :number ?m ; geo:asWKT ?wa . ?b :number ?n ; geo:asWKT ?wb";

test("as scalar functions, the relate and predicate assertions fail on just the errata", async () => {
  const queryFor = (group, condition) =>
    `SELECT ?m ?n { [ :of ${group} ; :a ?a ; :b ?b ] . ${GEOMETRIES} FILTER(${condition}) }`;
  expect(await indexStages(store, queryFor(":c0", conditions[0]))).toEqual([]);
  expect(await failures(queryFor)).toEqual(errata);
});

test("as joins of all their first geometries with all their second, they fail on just the errata", async () => {
  const queryFor = (group, condition) =>
    `SELECT ?m ?n { ?a :leftIn ${group} . ?b :rightIn ${group} . ${GEOMETRIES} FILTER(${condition}) }`;
  for (const at of conditions.keys()) {
    if (conditions[at].includes("geof:sf"))
      expect(await indexStages(store, queryFor(`:c${at}`, conditions[at]))).toHaveLength(1);
  }
  expect(await failures(queryFor)).toEqual(errata);
});
