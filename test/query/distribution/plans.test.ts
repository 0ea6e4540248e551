import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { Store } from "../../../index.ts";
import { linesOf, PREFIXES, removeTestStores } from "../test-store.ts";
import { GEO, PEOPLE, storeOfPeople } from "./people.ts";

let store: Store;
beforeAll(async () => {
  store = await storeOfPeople({ workers: 2 });
});
afterAll(removeTestStores);

const BROADCASTING = { repartitionCost: 1e9 };
const REPARTITIONING = { repartitionCost: 0 };

/** The titles of the stages that move rows, once the answer is known to be that of one machine. */
async function exchangesOf(pattern: string, thresholds = {}, on = store) {
  const query = `${GEO} ${pattern}`;
  const options = { distribute: "always", thresholds: { shardRows: 1, ...thresholds } };
  const answers = [await linesOf(on, query, options), await linesOf(on, query, { distribute: "never" })];
  const [actual, expected] = answers.map((lines) => (/ORDER BY/.test(query) ? lines : lines.sort()));
  expect(expected).not.toEqual([]);
  expect(actual).toEqual(expected);
  const { stages } = await on.explain(query, { prefixes: PREFIXES, ...options });
  return stages.filter(({ exchange }) => exchange).map(({ title }) => title);
}

const GATHER = "Gather the shards' solutions";
const PARTIAL = "Gather partial groups";
const BROADCAST = "Broadcast a side of a join";
const BY_RANGE = "Repartition a side of a join by ranges of ids";
const BY_HASH = "Repartition a side of a join by hash";

describe("nothing moves between the shards for", () => {
  it.for([
    ["a star with a filter and a BIND", "SELECT * { ?p :age ?a; :name ?n FILTER(?a > 25) BIND(?a * 2 AS ?b) }"],
    ["OPTIONAL on the same subject", "SELECT * { ?p :age ?a OPTIONAL { ?p :nickname ?n } }"],
    ["MINUS on the same subject", "SELECT * { ?p :age ?a MINUS { ?p :nickname ?n } }"],
    ["a union within a star", "SELECT * { ?p :age ?a { ?p :name ?n } UNION { ?p :nickname ?n } }"],
    ["groups by the subject", 'SELECT ?p (GROUP_CONCAT(STRLEN("a")) AS ?all) { ?p ?any ?o } GROUP BY ?p'],
  ])("%s", async ([, query]) => {
    expect(await exchangesOf(query)).toEqual([GATHER]);
  });

  it("a star in property tables", async () => {
    const other = await storeOfPeople({ layout: "property", workers: 2 });
    expect(await exchangesOf("SELECT * { ?p :age ?a; :name ?n; :nickname ?k }", {}, other)).toEqual([GATHER]);
  });
});

describe("a join", () => {
  const CHAIN = "SELECT ?b { ?p :knows ?q . ?q :height ?b FILTER(?b > 160) }";

  it("broadcasts a side", async () => {
    expect(await exchangesOf(CHAIN, BROADCASTING)).toEqual([BROADCAST, GATHER]);
  });

  it("moves only the side that is not partitioned by the key", async () => {
    expect(await exchangesOf(CHAIN, REPARTITIONING)).toEqual([BY_RANGE, GATHER]);
  });

  it("on literals moves both sides by hash", async () => {
    const query = "SELECT ?a ?b { ?p :name ?n; :age ?a . ?q :nickname ?n; :age ?b }";
    expect((await exchangesOf(query, REPARTITIONING)).slice(0, 2)).toEqual([BY_HASH, BY_HASH]);
  });

  it("never broadcasts the side whose rows must each be kept once", async () => {
    const query = 'SELECT ?n ?a { VALUES ?n { "name 3" "nobody" } OPTIONAL { ?p :name ?n; :age ?a } }';
    expect(await exchangesOf(query, BROADCASTING)).toEqual([BY_HASH, BY_HASH, GATHER]);
  });

  it.for([
    "SELECT ?k (COUNT(*) AS ?n) { ?p :age ?a OPTIONAL { ?p :nickname ?any; :knows ?k } } GROUP BY ?k",
    "SELECT * { ?p :mixed ?m . ?q :mixed ?m }",
    "SELECT * { ?p :knows ?q FILTER NOT EXISTS { ?q :nickname ?n } }",
    "SELECT * { ?t :label ?l . ?u :label ?m }",
    "SELECT * { { ?t :label ?l } UNION { VALUES ?t { :nowhere :t1 } } OPTIONAL { ?p :town ?t } }",
    "SELECT * { :p1 :knows+ ?q . ?q :age ?a }",
    "SELECT ?l ?a { ?t :label ?l; geo:hasGeometry/geo:asWKT ?x . ?p :age ?a; geo:hasGeometry/geo:asWKT ?y FILTER(geof:sfContains(?x, ?y)) }",
  ])("has one answer by either method: %s", async (query) => {
    for (const method of [BROADCASTING, REPARTITIONING]) expect(await exchangesOf(query, method)).not.toEqual([]);
  });
});

describe("groups", () => {
  const AGGREGATES = `SELECT ?n (COUNT(*) AS ?c) (SUM(?s) AS ?sum) (AVG(?h) AS ?mean) (MIN(?a) AS ?least) (MAX(?s) AS ?most)
    { ?p :name ?n; :savings ?s; :height ?h; :age ?a } GROUP BY ?n`;

  it("are aggregated in each shard and merged on the coordinator", async () => {
    expect(await exchangesOf(AGGREGATES)).toEqual([PARTIAL]);
  });

  it("are merged on the workers if they are many", async () => {
    expect(await exchangesOf(AGGREGATES, { fewSolutions: 2 })).toEqual(["Repartition partial groups by hash", GATHER]);
  });

  it("are brought together for an aggregate that cannot be merged", async () => {
    const query = "SELECT ?n (COUNT(DISTINCT ?a) AS ?c) { ?p :name ?n; :age ?a } GROUP BY ?n";
    expect(await exchangesOf(query)).toEqual(["Repartition solutions to group by hash", GATHER]);
  });

  it("count each distinct value in one shard", async () => {
    const query = "SELECT (COUNT(DISTINCT ?a) AS ?c) { ?p :age ?a }";
    expect(await exchangesOf(query)).toEqual(["Repartition values to count by hash", PARTIAL]);
  });

  it.for([
    "SELECT (COUNT(*) AS ?c) (SUM(?a) AS ?s) (MAX(?a) AS ?m) { ?p :age ?a FILTER(?a * 2 = 1) }",
    "SELECT (MIN(STR(?n)) AS ?m) (MAX(?n) AS ?x) { ?p :age ?a OPTIONAL { ?p :nickname ?n } }",
    "SELECT DISTINCT ?a { ?p :age ?a }",
  ])("merge where shards have nothing to add: %s", async (query) => {
    expect((await exchangesOf(query)).at(-1)).toBe(PARTIAL);
  });

  it("leave to the coordinator what numbers its rows", async () => {
    expect(await exchangesOf("SELECT (SUM(DISTINCT ?a) AS ?s) { ?p :age ?a }")).toEqual([GATHER]);
  });
});

it("takes the top k of each shard, and again of those", async () => {
  const query = "SELECT ?h { ?p :height ?h } ORDER BY DESC(?h) LIMIT 3 OFFSET 2";
  expect(await exchangesOf(query)).toEqual(["Gather the first 5 solutions of each shard"]);
});

it.for([
  ["large integers", "SELECT ?x { ?p :savings ?s BIND(?s + 1 AS ?x) }"],
  [
    "nodes that the store lacks",
    'SELECT DISTINCT ?x { ?p :name ?n BIND(IRI(CONCAT("urn:", ENCODE_FOR_URI(?n))) AS ?x) }',
  ],
  ["the sign of zero", "SELECT (1e0 / ?z AS ?x) { { SELECT ((?a - 28) * 0e0 AS ?z) { ?p :age ?a } LIMIT 100 } }"],
  ["line breaks in a constant", 'SELECT ?x { ?p :name ?n BIND(CONCAT(?n, "\\n   \'") AS ?x) }'],
])("keeps %s exactly on their way through files", async ([, query]) => {
  expect(await exchangesOf(query)).not.toEqual([]);
});

it("explains each stage's tasks, among which the rows are shared", async () => {
  const options = { prefixes: PREFIXES, distribute: "always", thresholds: { shardRows: 1 } };
  const { stages, text } = await store.explain("SELECT ?a { ?p :age ?a }", options);
  expect(stages[0]).toMatchObject({ exchange: "gather", tasks: 4, rows: PEOPLE });
  expect(text).toMatch(/Stage 1: Gather .*4 tasks/);
  expect(text).toMatch(/ [1-9]\d*( \+ [1-9]\d*){3} rows/);
});

it("distributes nothing by itself without a cluster", async () => {
  const options = { prefixes: PREFIXES, thresholds: { distributedRows: 0 } };
  const { stages } = await store.explain("SELECT * { ?p :age ?a }", options);
  expect(stages.map(({ tasks }) => tasks)).toEqual([0]);
});
