// Each of these would run far beyond the tests' time limit, or fail, if it were done the naive way.
import { afterAll, describe, expect, it } from "vitest";
import { linesOf, PREFIXES, removeTestStores, storeWith } from "./test-store.ts";

const each = (count: number, write: (at: number) => string, separator = " ") =>
  Array.from({ length: count }, (_, at) => write(at)).join(separator);

const CHAIN = 5000;
const store = await storeWith(`
  ${each(CHAIN, (at) => `:n${at} :next :n${at + 1} ; :number ${at} .`)}
  ${each(40, (at) => `:star :ray${at} ${at} . :other :ray${at + 1} "x" .`)}
  :mixed :value 1, 1.5, 2e0, "2"^^xsd:float, "text", :iri, "2020-01-01"^^xsd:date, "P1D"^^xsd:duration .`);

afterAll(removeTestStores);

async function countOf(pattern: string, within = store): Promise<number> {
  const [{ count }] = await within.select(`SELECT (COUNT(*) AS ?count) { ${pattern} }`, { prefixes: PREFIXES });
  return Number(count.value);
}

describe("a large query", () => {
  const mixed = (at: number) => [`:n${at}`, `${at}`, `"s${at}"`, "UNDEF"][at % 4];
  it.for([
    [
      "VALUES of 20,000 rows",
      `VALUES (?s ?x) { ${each(20_000, (at) => `(:n${at} ${mixed(at)})`)} } ?s :next ?o`,
      CHAIN,
    ],
    ["a star of 40 patterns", each(40, (at) => `?s :ray${at} ?o${at} .`), 1],
    ["40 OPTIONALs", `?s :ray1 ?x ${each(40, (at) => `OPTIONAL { ?s :ray${at} ?o${at} }`)}`, 2],
    ["100 BINDs", `?s :ray0 ?x0 ${each(100, (at) => `BIND(?x${at} + 1 AS ?x${at + 1})`)} FILTER(?x100 = 100)`, 1],
    ["500 UNION branches", each(500, (at) => `{ :n${at} :next ?o }`, " UNION "), 500],
    ["2,000 IRIs in IN", `?s :next ?o FILTER(?s IN (${each(2000, (at) => `:n${at * 5}`, ",")}))`, 1000],
    ["2,000 numbers in IN", `?s ?p ?n FILTER(?n IN (${each(2000, (at) => `${100 + at * 5}`, ",")}))`, 980],
    [
      "2,000 terms in ||",
      `?s ?p ?n FILTER(${each(2000, (at) => `?n = ${at % 2 ? 100 + at : `:n${at}`}`, "||")})`,
      1999,
    ],
    [
      "arithmetic 30 deep",
      `:mixed :value ?v FILTER(${"(".repeat(30)}?v${each(30, (at) => `${"+*-/"[at % 4]} ?v)`)} > -99)`,
      4,
    ],
    ["IF 30 deep", `:mixed :value ?v FILTER(${each(30, (at) => `IF(?v = ${at}, ?v,`)} false${")".repeat(30)})`, 3],
  ])("with %s is answered", async ([, pattern, count]) => {
    expect(await countOf(pattern)).toBe(count);
  });

  it.for([
    ["brackets", `FILTER(${"(".repeat(50_000)}1${")".repeat(50_000)})`],
    ["groups", `${"{".repeat(50_000)}${"}".repeat(50_000)}`],
    ["sums", `?s :number ?n FILTER(${each(5000, () => "?n", "+")})`],
    ["OPTIONALs", each(5000, (at) => `OPTIONAL { ?s :next ?o${at} }`)],
    ["patterns", each(5000, (at) => `?s :next ?o${at} .`)],
    ["EXISTS", `${"?s :next ?o FILTER EXISTS {".repeat(500)}${"}".repeat(500)}`],
  ])("with absurdly many %s is refused", async ([, pattern]) => {
    await expect(countOf(pattern)).rejects.toMatchObject({ code: "limit" });
  });
});

it("INSERT DATA and DELETE DATA take 20,000 triples", async () => {
  const target = await storeWith(":kept :p0 0 .");
  const data = each(20_000, (at) => `:s${at} :p${at % 300} ${[at, `"v${at}"@en`, `:o${at}`][at % 3]} .`);
  expect(await target.update(`INSERT DATA { ${data} }`, { prefixes: PREFIXES })).toMatchObject({ inserted: 20_000 });
  expect(await target.update(`DELETE DATA { ${data} }`, { prefixes: PREFIXES })).toMatchObject({ deleted: 20_000 });
  expect(await linesOf(target, "SELECT ?s { ?s ?p ?o }")).toEqual([":kept"]);
});

it("the SQL for a variable predicate does not grow with 50,000 predicates", async () => {
  const wide = await storeWith(each(50_000, (at) => `:s${at % 5000} :p${at} :s${at % 777} .`));
  for (const [pattern, count] of [
    [":s1 ?p ?o", 10],
    ["?s ?p :s1", 65],
    [":s1 ?p ?o . ?o ?q ?x", 100],
    [":s1 !:p1 ?o", 9],
  ]) {
    const { stages } = await wide.explain(`SELECT * { ${pattern} }`, { prefixes: PREFIXES });
    expect(stages.at(-1).rows).toBe(count);
    expect(stages.map(({ sql }) => sql).join("").length).toBeLessThan(20_000);
  }
});

describe("a path", async () => {
  // Through the hub, the closure has 1,600 million pairs.
  const withHub = await storeWith(`
    ${each(40_000, (at) => `:in${at} :next :hub . :hub :next :out${at} .`)}
    ${each(20, (at) => `:n${at} :next :n${at + 1} ; :number ${at} .`)}
    :n10 :name "the middle" ; :address "http://example.org/n10" .`);

  it("follows a chain of 5,000 steps", async () => {
    expect(await countOf(":n0 :next+ ?end")).toBe(CHAIN);
  });

  it.for([
    [":n10 :next* ?end", 11],
    ["?start :next+ :n10", 10],
    ['?start :next+ ?end . ?start :name "the middle"', 10],
    ['?end :name "the middle" . ?start ^:next+ ?end', 10],
    ["VALUES ?start { :n10 :n15 } ?start :next/:next* ?end", 15],
    ["?start :name ?name OPTIONAL { ?start :next+ ?end }", 10],
    ["?start :name ?name FILTER EXISTS { ?start :next+ ?end }", 1],
    ["?s :address ?address BIND(IRI(?address) AS ?start) ?start :next+ ?end", 10],
    ["?start :name ?name ; (:next+|:name) ?end", 11],
    ["?start :name ?name { ?start :next+ ?end } UNION { ?start :number ?end }", 11],
    ["?start :name ?name MINUS { ?start :next+ ?end }", 0],
    [":n10 (:next+/:next)? ?end", 10],
    [":n10 (:next*)+ ?end", 11],
  ])("starts from its bound end in %s", async ([pattern, count]) => {
    expect(await countOf(pattern, withHub)).toBe(count);
  });
});
