import { DataFactory } from "n3";
import { afterEach, describe, it } from "vitest";
import { openTestStore, removeTestStores } from "../query/test-store.ts";
import { casesOfType, textOf } from "./sparql-cases.ts";
import { expectSameGraph, readGraph } from "./sparql-results.ts";

const { namedNode, quad } = DataFactory;

afterEach(removeTestStores);

async function quadsOf(state) {
  const files = [
    ...state.all("ut:data").map((file) => [file, undefined]),
    ...state.all("ut:graphData").map((entry) => [entry.get("ut:graph"), namedNode(entry.get("rdfs:label").value)]),
  ];
  const quads = [];
  for (const [file, graph] of files) {
    const triples = await readGraph(file.path, file.value);
    quads.push(...triples.map(({ subject, predicate, object }) => quad(subject, predicate, object, graph)));
  }
  return quads;
}

describe("the W3C update evaluation cases", () => {
  it.for(casesOfType(/^UpdateEvaluationTest$/).map(({ name, node }) => [name, node]))("%s", async ([, node]) => {
    const action = node.get("mf:action");
    const request = action.get("ut:request");
    const store = await openTestStore();
    await store.load({ quads: await quadsOf(action) });
    await store.update(textOf(request), { base: request.value });
    expectSameGraph(await store.export().toArray(), await quadsOf(node.get("mf:result")));
  });
});
