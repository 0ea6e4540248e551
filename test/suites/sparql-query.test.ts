import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, it } from "vitest";
import { removeTestStores } from "../query/test-store.ts";
import { casesOfType, EXCLUDED, sharedStoreOf, textOf } from "./sparql-cases.ts";
import {
  expectSameGraph,
  expectSameSolutions,
  formatOfResults,
  RESULT_PARSERS,
  readGraph,
  readResults,
} from "./sparql-results.ts";

afterAll(removeTestStores);

/** The files that FROM names are part of a case's data, though its manifest does not always list them. */
function prepared({ name, node }) {
  const action = node.get("mf:action");
  const file = action.get("qt:query");
  const query = textOf(file);
  const from = [...query.matchAll(/FROM\s+(?:NAMED\s+)?<([^>:]*)>/gi)].map(([, iri]) => new URL(iri, file.value).href);
  const graphs = new Set([...action.all("qt:graphData").map(({ value }) => value), ...from]);
  const files = [
    ...action.all("qt:data").map(({ path, value }) => ({ path, base: value })),
    ...[...graphs].map((graph) => ({ path: fileURLToPath(graph), base: graph, graph })),
  ];
  const isLax = node.get("mf:resultCardinality")?.localName === "LaxCardinality";
  return { name, query, base: file.value, files, isLax, result: node.get("mf:result") };
}

function inOrderOfData(type: RegExp) {
  const cases = casesOfType(type).map(prepared);
  return cases.sort((a, b) => JSON.stringify(a.files).localeCompare(JSON.stringify(b.files)));
}

/** The suites write computed numbers in no one way: the double 2 is "2", "2.0" and "2.0E0" in different cases. */
function comparisonFor(name: string, query: string, variables: string[]) {
  const namesAfter = (pattern: RegExp, part: string) => [...part.matchAll(pattern)].map(([, name]) => name);
  const order = /ORDER\s+BY([^}]*)$/i.exec(query)?.[1] ?? "";
  const keys = namesAfter(/[?$](\w+)/g, order);
  return {
    sortedBy: keys.every((name) => variables.includes(name)) ? keys : variables,
    byValue: [...namesAfter(/\bAS\s+\?(\w+)/gi, query), EXCLUDED[name]?.variable],
  };
}

const distinct = (solutions) => [
  ...new Map(solutions.map((solution) => [JSON.stringify(Object.entries(solution).sort()), solution])).values(),
];

describe("the W3C query evaluation cases", () => {
  it.for(inOrderOfData(/^QueryEvaluationTest$/).map((one) => [one.name, one]))("%s", async ([, one]) => {
    const { name, query, base, files, isLax, result } = one;
    const answer = await (await sharedStoreOf(files)).query(query, { base });
    if (answer.form === "graph") {
      return expectSameGraph(await answer.toArray(), await readGraph(result.path, result.value));
    }
    // The answer goes through the writer of the format that the case uses.
    const format = formatOfResults(result.path) ?? "json";
    const actual = RESULT_PARSERS[format](await text(answer.serialize(format)));
    const expected = await readResults(result.path, result.value);
    if (answer.form === "ask") return expect(actual).toEqual(expected);
    expect(actual.variables.toSorted()).toEqual(expected.variables.toSorted());
    if (isLax) expect(actual.solutions.length).toBeLessThanOrEqual(expected.solutions.length);
    const [ours, theirs] = [actual, expected].map(({ solutions }) => (isLax ? distinct(solutions) : solutions));
    expectSameSolutions(ours, theirs, comparisonFor(name, query, actual.variables));
  });
});

describe("the W3C cases of results as CSV", () => {
  it.for(inOrderOfData(/^CSVResultFormatTest$/).map((one) => [one.name, one]))("%s", async ([, one]) => {
    const answer = await (await sharedStoreOf(one.files)).query(one.query, { base: one.base });
    const rowsOf = (csv: string) => csv.replace(/_:\w+/g, "_:").split(/\r?\n/);
    expect(rowsOf(await text(answer.serialize("csv")))).toEqual(rowsOf(textOf(one.result)));
  });
});
