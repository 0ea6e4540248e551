import { describe, expect, it } from "vitest";
import { printOperation } from "../../query/algebra-printer.ts";
import { bindLate } from "../../query/rewrites/bind-late.ts";
import { flattenJoins } from "../../query/rewrites/flatten-joins.ts";
import { gatherEqualities } from "../../query/rewrites/gather-equalities.ts";
import { joinFirst } from "../../query/rewrites/join-first.ts";
import { pushFilters } from "../../query/rewrites/push-filters.ts";
import { parseQuery } from "../../query/syntax/queries.ts";
import { PREFIXES } from "./test-store.ts";

async function treeOf(text: string) {
  const query = text.startsWith("SELECT") ? text : `SELECT ?a { ${text} }`;
  return (await parseQuery(query, { prefixes: PREFIXES })).pattern;
}

/** Trees are written as the queries that parse to them. */
function rewrites(rewrite, cases: [name: string, before: string, after?: string][]) {
  it.for(cases)("%s", async ([, before, after = before]) => {
    const [given, expected] = [await treeOf(before), await treeOf(after)].map(flattenJoins);
    expect(printOperation(flattenJoins(rewrite(given)))).toBe(printOperation(expected));
  });
}

describe("flattening joins", () => {
  const flattened = async (pattern: string) =>
    printOperation(flattenJoins((await treeOf(pattern)).input)).replace(/<http:\/\/example.org\/(\w+)>/g, ":$1");

  it("makes nested groups one join, with each conjunct as a filter", async () => {
    expect(await flattened("{ ?a :p ?b FILTER(?a && ?b) } { { ?b :q ?c } }")).toBe(
      "join filter ?a filter ?b\n  ?a :p ?b\n  ?b :q ?c",
    );
  });

  it("keeps a group whose filter must not see the variables outside", async () => {
    expect(await flattened("{ ?a :p ?b FILTER(?c) } ?b :q ?c")).toBe(
      "join\n  join filter ?c\n    ?a :p ?b\n  ?b :q ?c",
    );
  });

  it("makes nested unions one", async () => {
    expect(await flattened("{ ?a :p 1 } UNION { { ?a :q ?b } UNION { ?a :r ?b } }")).toMatch(/^union(\n {2}\?a.*){3}$/);
  });
});

describe("gathering equalities", () => {
  rewrites(gatherEqualities, [
    [
      "makes IN",
      "?a :p ?b FILTER(?b = 1 || :x = ?b || ?a = 2 || ?b = 3)",
      "?a :p ?b FILTER(?b IN (1, :x, 3) || ?a = 2)",
    ],
    ["leaves comparisons of variables", "?a :p ?b FILTER(?b = ?a || ?b = ?c || ?b = ?d)"],
    ["makes NOT IN", "?a :p ?b FILTER(!(?b != 1 && ?b != 2 && ?b != 3))", "?a :p ?b FILTER(!(?b NOT IN (1, 2, 3)))"],
  ]);
});

describe("joining first", () => {
  rewrites(joinFirst, [
    [
      "moves a pattern before OPTIONAL",
      "?a :p ?b OPTIONAL { ?a :q ?c } ?a :r ?d",
      "?a :p ?b ; :r ?d OPTIONAL { ?a :q ?c }",
    ],
    ["moves a pattern before MINUS", "?a :p ?b MINUS { ?a :q ?c } ?a :r ?d", "?a :p ?b ; :r ?d MINUS { ?a :q ?c }"],
    ["moves a pattern before a copy", "?a :p ?b BIND(?b AS ?c) ?a :r ?d", "?a :p ?b ; :r ?d BIND(?b AS ?c)"],
    ["leaves a pattern that shares an optional variable", "?a :p ?b OPTIONAL { ?a :q ?c } ?a :r ?c"],
    ["leaves a pattern that would give MINUS a shared variable", "?a :p ?b MINUS { ?c :q ?d } ?a :r ?c"],
    ["leaves a pattern that an optional filter would see", "?a :p ?b OPTIONAL { ?a :q ?c FILTER(?d) } ?a :r ?d"],
  ]);
});

describe("pushing filters", () => {
  rewrites(pushFilters, [
    [
      "goes into each branch",
      "{ ?a :p ?b } UNION { ?a :q ?b } FILTER(?b)",
      "{ ?a :p ?b FILTER(?b) } UNION { ?a :q ?b FILTER(?b) }",
    ],
    [
      "goes before OPTIONAL",
      "?a :p ?b OPTIONAL { ?a :q ?c } FILTER(?b)",
      "{ ?a :p ?b FILTER(?b) } OPTIONAL { ?a :q ?c }",
    ],
    [
      "goes into the optional pattern",
      "?a :p ?b OPTIONAL { ?a :q ?c FILTER(?c) }",
      "?a :p ?b OPTIONAL { { ?a :q ?c FILTER(?c) } }",
    ],
    ["reads through a copy", "?a :p ?b BIND(?b AS ?c) FILTER(?c)", "{ ?a :p ?b FILTER(?b) } BIND(?b AS ?c)"],
    ["leaves a test of an optional variable", "?a :p ?b OPTIONAL { ?a :q ?c } FILTER(!BOUND(?c))"],
    ["leaves a random filter", "?a :p ?b OPTIONAL { ?a :q ?c } FILTER(RAND() < 0.5)"],
    ["stays outside a subquery", "{ SELECT ?a { ?a :p 1 } LIMIT 1 } FILTER(?a)"],
  ]);
});

describe("binding late", () => {
  rewrites(bindLate, [
    [
      "computes after LIMIT",
      "SELECT (STR(?a) AS ?x) { ?a :p 1 } LIMIT 5",
      "SELECT (STR(?a) AS ?x) { SELECT ?a { ?a :p 1 } LIMIT 5 }",
    ],
    ["leaves what is sorted by", "SELECT (STR(?a) AS ?x) { ?a :p ?b } ORDER BY ?x LIMIT 5"],
    ["leaves what DISTINCT compares", "SELECT DISTINCT (STR(?a) AS ?x) { ?a :p ?b } LIMIT 5"],
  ]);
});
