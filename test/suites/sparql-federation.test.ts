import { pipeline } from "node:stream/promises";
import { afterAll, afterEach, describe, it } from "vitest";
import { serveOnLoopback } from "../query/loopback.ts";
import { openTestStore, removeTestStores } from "../query/test-store.ts";
import { casesIn, textOf } from "./sparql-cases.ts";
import { expectSameSolutions, parseXmlResults } from "./sparql-results.ts";

const endpoints = new Map();

const standIn = await serveOnLoopback(async (request, response, query) => {
  const store = endpoints.get(standIn.origin + request.url);
  if (!store) return response.writeHead(404).end();
  const result = await store.query(query, { allowedUrls: [standIn.origin] });
  await pipeline(result.serialize("json"), response.setHeader("content-type", "application/sparql-results+json"));
});

/** Every endpoint, the unknown one too, becomes a path of the stand-in. No other origin is allowed. */
const localised = (text: string) => text.replace(/http:\/\/([\w.]+\/sparql)\b/g, `${standIn.origin}/$1`);

async function storeOf(files) {
  const store = await openTestStore();
  for (const file of files) await store.load({ data: localised(textOf(file)), format: "ttl" });
  return store;
}

afterEach(async () => {
  endpoints.clear();
  await removeTestStores();
});
afterAll(standIn.close);

describe("the W3C federation cases", () => {
  it.for(casesIn("sparql11/service/manifest.ttl").map(({ name, node }) => [name, node]))("%s", async ([, node]) => {
    const action = node.get("mf:action");
    for (const service of action.all("qt:serviceData")) {
      endpoints.set(localised(service.get("qt:endpoint").value), await storeOf(service.all("qt:data")));
    }
    const store = await storeOf(action.all("qt:data"));
    const solutions = await store.select(localised(textOf(action.get("qt:query"))), { allowedUrls: [standIn.origin] });
    expectSameSolutions(solutions, parseXmlResults(localised(textOf(node.get("mf:result")))).solutions);
  });
});
