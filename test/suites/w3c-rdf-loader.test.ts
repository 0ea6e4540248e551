import { createReadStream } from "node:fs";
import { isomorphic } from "rdf-isomorphic";
import { afterAll, expect, test } from "vitest";
import { parseRdf } from "../../rdf/index.ts";
import { openTestStore, removeTestStores } from "../query/test-store.ts";
import { rdfCases } from "./w3c-manifest.ts";

const store = await openTestStore();
afterAll(removeTestStores);

async function quadsIn(path, format, base) {
  const quads = [];
  for await (const batch of parseRdf(createReadStream(path), { format, base, source: path })) quads.push(...batch);
  return quads.filter((quad, at) => quads.findIndex((other) => other.equals(quad)) === at);
}

const cases = rdfCases();

test("the suite has all its cases", () => expect(cases).toHaveLength(992));

test.each(cases)("$format $kind: $name", async ({ kind, format, path, base, resultPath }) => {
  if ((await store.info()).triples > 0) await store.update("CLEAR ALL");
  const loading = store.load(path, { base, format });
  if (kind === "negative") {
    await expect(loading).rejects.toMatchObject({ code: "syntax" });
    expect((await store.info()).triples).toBe(0);
    return;
  }
  await loading;
  const expected = resultPath ? await quadsIn(resultPath, "nq") : await quadsIn(path, format, base);
  expect(isomorphic(await store.export().toArray(), expected)).toBe(true);
});
