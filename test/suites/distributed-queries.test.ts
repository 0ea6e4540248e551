// Other files' tests once more, with every query run by real workers through Redis.
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import type { Store } from "../../index.ts";
import { GEO, storeOfPeople } from "../query/distribution/people.ts";
import { linesOf, PREFIXES, removeTestStores } from "../query/test-store.ts";
import { startCluster } from "./redis.ts";

let cluster: Awaited<ReturnType<typeof startCluster>>;
beforeAll(async () => {
  cluster = await startCluster({ workers: 2, timeout: "60s" });
  vi.stubEnv("PERIPLUS_TEST_CLUSTER", cluster.url);
  vi.stubEnv("PERIPLUS_TEST_DISTRIBUTED", "yes");
});
afterAll(async () => {
  vi.unstubAllEnvs();
  await cluster?.stop();
});

describe("on a cluster", () => {
  const STAR = "SELECT * { ?p :age ?a; :name ?n; :knows ?q . ?q :height ?h }";
  let store: Store;
  beforeAll(async () => {
    store = await storeOfPeople();
  });
  afterAll(removeTestStores);

  async function exchangesOf(query: string, options = {}) {
    const { stages } = await store.explain(query, { prefixes: PREFIXES, ...options });
    return stages.filter(({ exchange }) => exchange);
  }

  it("the stores of these tests distribute even a small query", async () => {
    expect((await exchangesOf(STAR)).at(-1).tasks).toBeGreaterThan(1);
  });

  it("auto leaves a small query to the coordinator", async () => {
    expect(await exchangesOf(STAR, { distribute: "auto" })).toEqual([]);
  });

  it("auto distributes a large query, but not its first few solutions or a plain scan", async () => {
    const options = { distribute: "auto", thresholds: { distributedRows: 50, keysPassedOn: 0 } };
    expect((await exchangesOf(STAR, options)).at(-1).tasks).toBeGreaterThan(1);
    expect(await exchangesOf("SELECT ?a { ?p :age ?a } LIMIT 2", options)).toEqual([]);
    expect(await exchangesOf("SELECT ?a { ?p :age ?a }", options)).toEqual([]);
  });

  it.for([0, 70, 130, 250])("auto gives the same answers when %i rows count as large", async (distributedRows) => {
    const options = { distribute: "auto", thresholds: { distributedRows, keysPassedOn: 2, distributedGeometries: 10 } };
    for (const query of [
      STAR,
      "SELECT ?l (AVG(?a) AS ?m) { ?p :age ?a; :town/:label ?l OPTIONAL { ?p :nickname ?n } } GROUP BY ?l",
      `${GEO} SELECT * { { ?t :label ?l . ?p :age ?a . ?t geo:sfContains ?p } UNION { ?p :nickname ?l } }`,
    ]) {
      const expected = await linesOf(store, query, { distribute: "never" });
      expect((await linesOf(store, query, options)).sort()).toEqual(expected.sort());
    }
  });
});

describe("distributed SPARQL", () => import("./sparql-query.test.ts"));
describe("distributed GeoSPARQL", () => import("./geosparql-compliance.test.ts"));
describe("distributed generated queries", () => import("../query/generated/agreement.test.ts"));
