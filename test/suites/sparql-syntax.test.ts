import { afterAll, describe, expect, it } from "vitest";
import { PeriplusError } from "../../index.ts";
import { removeTestStores, storeWith } from "../query/test-store.ts";
import { ALL_CASES, casesOfType, textOf } from "./sparql-cases.ts";

const store = await storeWith(`:s :p :o, 1, "text"@en, [] . :g { :s :p :o }`);

afterAll(removeTestStores);

/** Runs a case to its end, and gives its error if it has one. No URL is allowed, so nothing is fetched. */
async function failureOf(node) {
  const file = node.get("mf:action");
  const run = file.path.endsWith(".ru") ? store.update : store.explain;
  return run.call(store, textOf(file), { base: file.value }).then(
    () => undefined,
    (error) => error,
  );
}

const named = (type: RegExp) => casesOfType(type).map(({ name, node }) => [name, node]);

describe("the W3C syntax cases", () => {
  // A valid request may still call a function that we lack, name a service, or copy a graph that is not there.
  it.for(named(/^Positive/))("accepts %s", async ([, node]) => {
    const failure = await failureOf(node);
    if (failure && !(failure instanceof PeriplusError)) throw failure;
    expect(failure?.code, failure?.message).toBeOneOf([undefined, "unsupported", "forbidden", "input"]);
  });

  it.for(named(/^Negative/))("refuses %s", async ([, node]) => {
    expect(await failureOf(node)).toMatchObject({ code: "syntax", line: expect.any(Number) });
  });
});

it("knows the type of every case in the manifests", () => {
  const run = casesOfType(/^(Positive|Negative|QueryEvaluationTest$|UpdateEvaluationTest$|CSVResultFormatTest$)/);
  expect(run.length).toBe(ALL_CASES.length);
  expect(ALL_CASES.length).toBe(482 + 328 + 157 + 10 + 3);
});
