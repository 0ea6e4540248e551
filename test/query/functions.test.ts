// What neither the W3C suites nor oxigraph can judge. The values are worked out from XPath's rules.
import { afterAll, describe, expect, it } from "vitest";
import { linesOf, removeTestStores, storeWith } from "./test-store.ts";

const store = await storeWith(`
  :big :n 9007199254740993 . :near :n 9007199254740992 . :padded :n "+007"^^xsd:int .
  :huge :h 100000000000000000000000000000000000000, 100000000000000000000000000000000000001 .
  :large :d 90000000000000000000.5, 90000000000000000001.5 .
  :tenths :t 0.1, 0.2, 0.7 .
  :odd :f "NaN"^^xsd:double, 1e308, 1.5e308 .
  :east :at "2020-01-01T01:00:00+02:00"^^xsd:dateTime . :west :at "2019-12-31T19:30:00-04:00"^^xsd:dateTime .
  :mixed :v :iri, [], "b", "a"@en, 10, 9.5, 1e0, true, "2020-01-01T00:00:00Z"^^xsd:dateTime, "z"^^:type .`);

afterAll(removeTestStores);

const typed = (type: string) => (form: string | number | boolean) => `"${form}"^^xsd:${type}`;
const TYPES = ["integer", "decimal", "double", "float", "boolean", "dateTime", "date", "dayTimeDuration", "duration"];
const [integer, decimal, double, float, boolean, dateTime, date, days, duration] = TYPES.map(typed);
const [TRUE, FALSE, ERROR] = [boolean(true), boolean(false), "-"];

function evaluates(cases: [expression: string, expected: string][]) {
  it.for(cases)("%s is %s", async ([expression, expected]) => {
    expect(await linesOf(store, `SELECT (${expression} AS ?r) {}`)).toEqual([expected]);
  });
}

describe("decimals and integers", () => {
  evaluates([
    ["0.1 + 0.2", decimal("0.3")],
    ["0.1 + 0.2 = 0.3", TRUE],
    ["5972000000000000000000000.0 >= 5972000000000000000000000", TRUE],
    ["100000000000000000001 > 100000000000000000000.0", TRUE],
    ["-100000000000000000001 > -100000000000000000000.5", FALSE],
    ["99999999999999999999.99 < +0100000000000000000000", TRUE],
    ["0.1234567890123456788 = 0.1234567890123456789", FALSE],
    ["-0.0000000000000000000000000 = 1 - 1", TRUE],
    ["xsd:string(-00.000000000000000000160200) = '-0.0000000000000000001602'", TRUE],
    ["xsd:string(+100.0) = '100'", TRUE],
    ["1.1 * 1.1", decimal("1.21")],
    ["-1.5 * 0.000000001", decimal("-0.0000000015")],
    ["1 / 3", decimal("0.333333333333333333")],
    ["-7 / 2", decimal("-3.5")],
    ["12345678901234567.89 * 100", decimal("1234567890123456789")],
    ["1 / 0", ERROR],
    ["1.5 / 0.0", ERROR],
    ["9007199254740993 + 1", integer("9007199254740994")],
    ["9007199254740993 > 9007199254740992", TRUE],
    ["9223372036854775807 * 2", integer("18446744073709551614")],
    ["100000000000000000000000000000000000000 * 10", ERROR],
    ["99999999999999999999.5 + 1", ERROR],
    [`1${"0".repeat(50)} > 1`, TRUE],
    [`1${"0".repeat(50)}1 > 1${"0".repeat(50)}0`, TRUE],
    ["0.0000000000000000000001 > 0", TRUE],
    ["0.0000000000000000000001 = 0.0000000000000000000002", FALSE],
    ["ROUND(-2.5)", decimal("-2")],
    ["ROUND(99999999999999999999.9)", ERROR],
    ["xsd:integer(-2.9)", integer("-2")],
    ["xsd:integer(1e300)", ERROR],
    ['xsd:integer(" +12 ")', integer("12")],
    ["xsd:byte(300)", ERROR],
    ["xsd:long(9007199254740993.5)", '"9007199254740993"^^xsd:long'],
    ["xsd:decimal(0.1e0)", decimal("0.1")],
    ["xsd:double(123456.789 + 0)", double("123456.789")],
    ["0.123456789 + 0 = 0.123456789e0", TRUE],
    ["xsd:double(9007199254740993 * 1)", double("9007199254740992")],
    ['SUBSTR("abc", 99999999999999999999)', '""'],
  ]);

  it("tells apart stored integers that share a double", async () => {
    expect(await linesOf(store, "SELECT ?s { ?s :n ?n FILTER(?n > 9007199254740992) }")).toEqual([":big"]);
    expect(await linesOf(store, "SELECT ?s { ?s :n ?n } ORDER BY DESC(?n)")).toEqual([":big", ":near", ":padded"]);
  });

  it("keeps a lexical form, matches it as a term and compares it as a value", async () => {
    expect(await linesOf(store, "SELECT ?n { ?s :n ?n FILTER(?n = 7) }")).toEqual(['"+007"^^xsd:int']);
    expect(await linesOf(store, "SELECT ?s { ?s :n 7 }")).toEqual([]);
  });

  it("adds up exactly", async () => {
    expect(await linesOf(store, "SELECT (SUM(?t) AS ?sum) { ?s :t ?t }")).toEqual([decimal(1)]);
    expect(await linesOf(store, "SELECT (SUM(?n) AS ?sum) { ?s :n ?n }")).toEqual([integer("18014398509481992")]);
  });

  it.for([":h", ":d"])("leaves a sum of %s unbound when it overflows", async (predicate) => {
    const query = `SELECT (SUM(?n) AS ?sum) (AVG(?n) AS ?mean) (COUNT(?n) AS ?count) { ?s ${predicate} ?n }`;
    expect(await linesOf(store, query)).toEqual([`- - ${integer(2)}`]);
  });
});

describe("floating point", () => {
  evaluates([
    ["1e0 / 0", double("INF")],
    ["0e0 / 0", double("NaN")],
    ["1e308 * 10", double("INF")],
    [`${float("3e38")} * 10`, float("INF")],
    [`${float("0.1")} = 0.1`, TRUE],
    [`${float("0.1")} = 0.1e0`, FALSE],
    [`${double("NaN")} != ${double("NaN")}`, TRUE],
    ['xsd:double("1e999")', double("INF")],
    ['xsd:double("infinity")', ERROR],
    ["ROUND(0.49999999999999994e0)", double("0")],
    ["xsd:string(1.5e3)", '"1500"'],
    ["xsd:string(1.5e7)", '"1.5E7"'],
    ["xsd:string(-1e-7)", '"-1.0E-7"'],
    ["xsd:string(0.00001e0)", '"0.00001"'],
    [`xsd:string(${float("1e20")})`, '"1.0E20"'],
  ]);

  it("lets a sum overflow to infinity", async () => {
    expect(await linesOf(store, "SELECT (SUM(?f) AS ?sum) { ?s :f ?f FILTER(?f > 0) }")).toEqual([double("INF")]);
  });
});

describe("times and durations", () => {
  const evening = dateTime("2020-01-31T23:30:15.25-05:00");
  evaluates([
    [`DAY(${evening})`, integer(31)],
    [`HOURS(${evening})`, integer(23)],
    [`SECONDS(${evening})`, decimal("15.25")],
    [`TIMEZONE(${evening})`, days("-PT5H")],
    [`TIMEZONE(${dateTime("2020-01-01T00:00:00")})`, ERROR],
    [`${evening} = ${dateTime("2020-02-01T04:30:15.250Z")}`, TRUE],
    [`${dateTime("2020-01-01T00:00:00")} = ${dateTime("2020-01-01T00:00:00Z")}`, TRUE],
    [`DAY(${dateTime("1999-12-31T24:00:00Z")})`, integer(1)],
    [`YEAR(${dateTime("-0044-03-15T12:00:00Z")})`, integer(-44)],
    [`YEAR(${date("12020-01-01")})`, integer(12020)],
    [`YEAR(${dateTime("2021-02-29T00:00:00Z")})`, ERROR],
    [`${evening} + ${duration("P1M")}`, dateTime("2020-02-29T23:30:15.25-05:00")],
    [`${date("2020-03-01")} - ${days("P1D")}`, date("2020-02-29")],
    [`${evening} - ${dateTime("2020-01-31T00:00:00Z")}`, days("P1DT4H30M15.25S")],
    [`${evening} - ${evening}`, days("PT0S")],
    [`${evening} + ${duration("P99999Y")} + ${duration("P99999Y")} + ${duration("P99999Y")}`, ERROR],
    [`${days("PT36H")} = ${days("P1DT12H")}`, TRUE],
    [`${days("PT1H")} + ${days("PT90M")}`, days("PT2H30M")],
    [`${duration("P1Y")} > ${duration("P11M")}`, TRUE],
    [`${duration("P1M")} < ${duration("P30D")}`, ERROR],
    [`${duration("P1M")} = ${duration("P30D")}`, FALSE],
    [`xsd:date(${evening})`, date("2020-01-31-05:00")],
    [`xsd:date(${dateTime("1999-12-31T24:00:00Z")})`, date("2000-01-01Z")],
    [`xsd:dateTime(${date("2020-01-31Z")})`, dateTime("2020-01-31T00:00:00Z")],
    ['xsd:dateTime("yesterday")', ERROR],
    ["NOW() = NOW()", TRUE],
  ]);

  it("sorts by the instant, whatever the zone", async () => {
    expect(await linesOf(store, "SELECT ?s { ?s :at ?t } ORDER BY ?t")).toEqual([":east", ":west"]);
  });

  it("casts a constant without a stage on the workers", async () => {
    const cast = '<http://www.w3.org/2001/XMLSchema#dateTime>("2019-12-31T23:15:00Z")';
    const { stages } = await store.explain(`SELECT * { ?s ?p ?t FILTER(?t > ${cast}) }`);
    expect(stages.map(({ rows, tasks }) => [rows, tasks])).toEqual([[2, 0]]);
  });
});

describe("regular expressions", () => {
  const cases: [text: string, pattern: string, flags: string, expected: string][] = [
    ["٣", "^\\d$", "", TRUE],
    ["é", "^\\w$", "", TRUE],
    ["😀", "^.$", "", TRUE],
    ["a\rb", "a.b", "", FALSE],
    ["a\n", "a$", "", FALSE],
    ["a\nb", "^b", "m", TRUE],
    ["e", "[a-z-[aeiou]]", "", FALSE],
    ["f", "[a-z-[aeiou]]", "", TRUE],
    ["abab", "^(ab)\\1$", "", TRUE],
    ["x:y", "^\\i\\c*$", "", TRUE],
    ["α", "\\p{IsGreek}", "", TRUE],
    ["É", "é", "i", TRUE],
    ["ab", "a b", "x", TRUE],
    ["a.b(", ".b(", "q", TRUE],
    ["-", "[\\w-]", "", TRUE],
    ["a".repeat(200), "^a{200}$", "", TRUE],
    ["a", "(", "", ERROR],
    ["a", "[z-a]", "", ERROR],
    ["a", "a**", "", ERROR],
    ["a", "\\", "", ERROR],
    ["a", "a", "g", ERROR],
    ["a", "((a{100}b){100}c){100}", "", FALSE],
    ["a", "\\w{100}".repeat(12), "", FALSE],
  ];

  // A constant pattern runs in DuckDB where it can, and any other on the workers.
  it.for(cases)("matching %j to %j with the flags %j gives %s", async ([text, pattern, flags, expected]) => {
    const [a, b, c] = [text, pattern, flags].map((part) => JSON.stringify(part));
    const query = `SELECT (REGEX(${a}, ${b}, ${c}) AS ?constant) (REGEX(${a}, CONCAT(${b}, ""), ${c}) AS ?computed) {}`;
    expect(await linesOf(store, query)).toEqual([`${expected} ${expected}`]);
  });

  evaluates([
    ['REPLACE("abc"@en, "(a)(x)?", "[$2$1$0$3]")', '"[aa]bc"@en'],
    ['REPLACE("abc", "b", "\\\\$\\\\\\\\")', '"a$\\\\c"'],
    ['REPLACE("abc", "(b)", "$10")', '"ab0c"'],
    ['REPLACE("abc", "x*", "-")', ERROR],
    ['REPLACE("abc", "b", "$")', ERROR],
  ]);
});

describe("ORDER BY", () => {
  it("puts the unbound first, then blank nodes, IRIs and literals, with numbers by value", async () => {
    const sorted = await linesOf(store, "SELECT ?v { { :mixed :v ?v } UNION {} } ORDER BY ?v");
    expect(sorted.map((line) => line.replace(/^_:.*|\^\^.*/, "")).join(" ")).toBe(
      '-  :iri "1e0" "9.5" "10" "2020-01-01T00:00:00Z" "true" "a"@en "b" "z"',
    );
  });

  it("is the order of MIN and MAX too", async () => {
    const query = "SELECT (MIN(?v) AS ?least) (MAX(?v) AS ?most) { :mixed :v ?v FILTER(isNumeric(?v) || isIRI(?v)) }";
    expect(await linesOf(store, query)).toEqual([`:iri ${integer(10)}`]);
  });
});

describe("letter case", () => {
  it("follows Unicode's full mappings, as JavaScript's does", async () => {
    const letters = Array.from({ length: 0xfb18 }, (_, code) => String.fromCharCode(code));
    const expanding = letters.filter((letter) => letter.toUpperCase().length > 1).join("a\n");
    const texts = ["", "ΟΔΟΣ", "Σ", "ΑΣΣ ΑΣ.Α ΑΣ. Ά́Σ-ΟΣ 'Σ ΣΑΣ", "İzmir ΟΔΟΣ", "Straße 😀", expanding];
    const values = texts.map((text) => JSON.stringify(text)).join(" ");
    const result = await store.query(`SELECT ?text (UCASE(?text) AS ?upper) (LCASE(?text) AS ?lower) {
      VALUES ?text { ${values} } }`);
    const rows = (await result.toArray()).map(({ text, upper, lower }) => [text.value, upper.value, lower.value]);
    expect(rows.sort()).toEqual(texts.map((text) => [text, text.toUpperCase(), text.toLowerCase()]).sort());
  });

  evaluates([
    ['LCASE(UCASE("οδός"@el)) = "οδός"@el', TRUE],
    ["UCASE(1)", ERROR],
    ["LCASE(?unbound)", ERROR],
  ]);
});
