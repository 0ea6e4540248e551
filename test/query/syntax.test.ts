import { afterAll, describe, expect, it } from "vitest";
import { linesOf, PREFIXES, removeTestStores, storeWith } from "./test-store.ts";

const store = await storeWith(":a :p 1, 2 .");
const options = { prefixes: PREFIXES };

afterAll(removeTestStores);

/** In each text, § marks where the fault is. */
function reports(run: (text: string) => Promise<unknown>, cases: [marked: string, reason: string][]) {
  it.for(cases)("of %j says %j", async ([marked, reason]) => {
    const before = marked.split("§")[0].split(/\r?\n/);
    const error = await run(marked.replace("§", "")).catch((error) => error);
    const place = { line: before.length, column: before.at(-1).length + 1 };
    expect(error).toMatchObject({ code: "syntax", message: expect.stringContaining(reason), ...place });
  });
}

describe("a syntax error", () => {
  it("shows the line, with a pointer to the place", async () => {
    await expect(store.query("SELECT *\nWHERE { ?s ?p ?o ?extra }")).rejects.toThrow(
      `Syntax error at line 2, column 18: unexpected "?extra"\n  WHERE { ?s ?p ?o ?extra }\n${" ".repeat(19)}^`,
    );
  });

  reports(
    (text) => store.query(text, options),
    [
      ["SELECT * {\r\n  ?s ?p ?o§", "end of text"],
      ["SELECT * { ?s ?p §~ }", 'unexpected "~"'],
      ['SELECT * { ?s ?p "\\u00e9\\U0001F600" §?x }', 'unexpected "?x"'],
      ['SELECT * { ?s ?p "§\\uD800" }', "not a Unicode character"],
      ["# ex:p\nSELECT * { ?s §ex:p ?o }", 'the prefix "ex:" is not declared'],
      ["SELECT * { ?s §<p> ?o }", "there is no BASE"],
      ["SELECT ?o { ?s :p ?o BIND(1 AS §?o) }", "?o is bound already"],
      ["SELECT ?s §?o { ?s :p ?o } GROUP BY ?s", "?o must be in GROUP BY"],
      ["SELECT * { _:b :p ?o OPTIONAL { §_:b :q ?x } }", "blank node"],
      ["SELECT * { §VALUES (?a ?b) { (1) } }", "nothing for ?b"],
      ["SELECT * { VALUES (?a) { (1 §2) } }", "more values"],
      ["SELECT * { ?s ?p ?o FILTER(COUNT(§?o) > 1) }", "only allowed in SELECT"],
      ["§", "there is no query"],
      ["§CLEAR ALL", "this is an update"],
    ],
  );

  reports(
    (text) => store.update(text, options),
    [
      ["§ASK {}", "this is a query"],
      ["DELETE DATA { :a :p 1 . §_:b :p 1 }", 'unexpected "_:b"'],
      ['INSERT DATA { :a :p 3 . §"text" :p 1 }', "a literal cannot be a subject"],
    ],
  );
});

describe("a valid query", () => {
  it.for([
    ["SELECT (COUNT(?o) AS ?n) (STR(?n * 2) AS ?twice) { ?s :p ?o }", '"2"^^xsd:integer "4"'],
    ["SELECT ?s ?s { ?s :p 1 }", ":a"],
    ["SELECT ?s { ?s :p 1 MINUS { ?x :q ?y } BIND(1 AS ?y) }", ":a"],
    ["SELECT ?k { ?s :p ?o } GROUP BY (?s AS ?k)", ":a"],
    ['SELECT ("\\u0022\\u000A" AS ?x) {} # \\u000A }', '"\\"\\n"'],
    ['SELECT ("\\\\u0041" AS ?x) {}', '"\\\\u0041"'],
    ["SELECT ?s { ?s <http://example.org/\\u0070> 1 }", ":a"],
    ["SELECT (STR(5 -1*2) AS ?x) {}", '"3"'],
  ])("%j is answered", async ([query, expected]) => {
    expect(await linesOf(store, query)).toEqual([expected]);
  });

  it("that calls an unknown function is refused by name", async () => {
    await expect(store.query("ASK { FILTER(:f(1)) }", options)).rejects.toThrow("no function <http://example.org/f>");
  });
});

describe("what Traqula's own lexer refuses", () => {
  it("is a decimal without a digit before its point", async () => {
    const lines = await linesOf(store, "SELECT ?v (1-.25 AS ?w) { VALUES ?v { .5 +.5 -.5 } FILTER(?v <.75) }");
    expect(lines.sort()).toEqual(["+.5", "-.5", ".5"].map((text) => `"${text}"^^xsd:decimal "0.75"^^xsd:decimal`));
  });

  it.for(["  ", "\t", "\r\n", " # in\n ", "#\r"])("is %j between two words, or in empty brackets", async (gap) => {
    const query = `SELECT ?o { [${gap}] :p ?o FILTER NOT${gap}EXISTS { ?o :q [] }
      FILTER(?o NOT${gap}IN (1) && ?o not${gap}in (${gap})) }`;
    await store.update(
      `INSERT${gap}DATA { :b :p 3, 4 } ; DELETE${gap}DATA { :b :p 3 } ; DELETE${gap}WHERE { :b :p ?o }`,
      options,
    );
    expect(await linesOf(store, query)).toEqual(['"2"^^xsd:integer']);
  });

  it("is a comment that ends at a carriage return", async () => {
    expect(await linesOf(store, "SELECT ?o { :a :p ?o } # the least\rORDER BY ?o LIMIT 1")).toHaveLength(1);
  });
});
