import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { GEOMETRY_AGGREGATES, GEOMETRY_FUNCTIONS, RELATION_FUNCTIONS } from "../../../geometry/index.ts";
import type { Store } from "../../../index.ts";
import { removeTestStores } from "../test-store.ts";
import { geoStore, inOrder, prefixes } from "./places.ts";

const page = readFileSync(new URL("../../../docs/geosparql.md", import.meta.url), "utf8");
const cellsOf = (row) =>
  row
    .split("|")
    .slice(1, -1)
    .map((cell) => cell.trim());

const examples = [...page.matchAll(/```sparql\n([^`]+)```\n\n((?:\|.*\n)+)/g)].map(([, query, table]) => ({
  query,
  expected: table
    .trim()
    .split("\n")
    .slice(2)
    .map((row) => cellsOf(row).join(" ")),
}));

let store: Store;
beforeAll(async () => {
  store = await geoStore(/```turtle\n([^`]+)```/.exec(page)[1]);
});
afterAll(removeTestStores);

test("the coverage table lists just GeoSPARQL's and stSPARQL's functions and aggregates", () => {
  const rows = page.match(/^\| `(geof|strdf):` .*/gm).map(cellsOf);
  const listed = (aggregates) =>
    rows
      .filter(([, signature]) => (signature === "aggregates") === aggregates)
      .flatMap(([prefix, , names]) => names.match(/\w+/g).map((name) => prefixes[prefix.slice(1, -2)] + name));
  const standard = (...tables) =>
    tables.flatMap((table) => [...table.keys()]).filter((iri) => !iri.startsWith(prefixes.periplus));
  expect(listed(false).sort()).toEqual(standard(GEOMETRY_FUNCTIONS, RELATION_FUNCTIONS).sort());
  expect(listed(true).sort()).toEqual(standard(GEOMETRY_AGGREGATES).sort());
});

test("every example shows its answer", () => expect(examples).toHaveLength(page.match(/```sparql/g).length));

test.each(examples)("the example gives its answer: $query", async ({ query, expected }) => {
  const lines = await inOrder(store, query, { rdfs: query.includes("--rdfs") });
  expect(lines.map((line) => line.replace(/"(\d+)"\^\^xsd:integer/g, "$1"))).toEqual(expected);
});
