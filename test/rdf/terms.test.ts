import fc from "fast-check";
import { Parser } from "n3";
import { expect, test } from "vitest";
import {
  GEO,
  isAbsoluteIri,
  Kind,
  kindOfDatatype,
  literalValue,
  resolveIri,
  STRDF,
  termToNTriples,
  XSD,
} from "../../rdf/index.ts";
import { literals, nodes } from "./arbitraries.ts";

test("references resolve as URL resolves them", () => {
  const reference = fc.tuple(
    fc.constantFrom("", "/", "//h/"),
    fc.array(fc.constantFrom("a", ".", "..", "b.", "..c")),
    fc.constantFrom("", "/?x/../y", "?z", "#f/./g"),
  );
  fc.assert(
    fc.property(
      reference,
      fc.constantFrom("http://a/b/c/d;p?q", "http://a/", "http://a/b/#f"),
      ([root, path, end], base) => {
        const relative = root + path.join("/") + end;
        fc.pre(!/^\/\/\?/.test(relative));
        expect(resolveIri(relative, base)).toBe(new URL(relative, base).href);
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});

test("a reference that gives no valid IRI resolves to undefined", () => {
  expect([
    resolveIri("a", undefined),
    resolveIri("a", "b/c"),
    resolveIri("a b", "http://a/"),
    resolveIri("1:a", "http://a/"),
  ]).toEqual(Array(4).fill(undefined));
  expect(resolveIri("a", "http://h")).toBe("http://h/a");
  expect(["urn:a", "a", "urn:\ud800", "urn:a|b"].map(isAbsoluteIri)).toEqual([true, false, false, false]);
});

test("a term survives its N-Triples form", () => {
  fc.assert(
    fc.property(fc.oneof(nodes, literals), (term) =>
      new Parser({ blankNodePrefix: "" }).parse(`<urn:s> <urn:p> ${termToNTriples(term)} .`)[0].object.equals(term),
    ),
    { seed: 2, numRuns: 500 },
  );
});

test("datatypes have their kinds", () => {
  const datatypes = [XSD.unsignedByte, XSD.dateTimeStamp, GEO.kmlLiteral, STRDF.WKT, GEO.dggsLiteral, XSD.time];
  expect(datatypes.map(kindOfDatatype)).toEqual([
    Kind.integer,
    Kind.dateTime,
    Kind.geometry,
    Kind.geometry,
    Kind.other,
    Kind.other,
  ]);
});

test.each([
  ["abc", "integer"],
  ["", "integer"],
  [" 1", "integer"],
  ["1.0", "integer"],
  ["300", "byte"],
  ["0", "positiveInteger"],
  ["9223372036854775808", "long"],
  ["1e3", "decimal"],
  [".", "decimal"],
  ["Infinity", "double"],
  ["0x10", "double"],
  ["TRUE", "boolean"],
  ["2023-02-30", "date"],
  ["1900-02-29", "date"],
  ["2023-13-01", "date"],
  ["02023-01-01", "date"],
  ["2023-01-01+14:01", "date"],
  ["300000-01-01", "date"],
  ["2023-01-01T24:00:01", "dateTime"],
  ["2023-01-01", "dateTime"],
  ["2023-01-01T00:00:00", "dateTimeStamp"],
])("%j is an ill-typed %s", (lexical, type) => {
  expect(literalValue(lexical, XSD[type])).toEqual({ kind: Kind.other });
});

test.each([
  ["-0", "integer", 0, true],
  ["+007", "byte", 7, true],
  ["9223372036854775807", "long", 2 ** 63, false],
  ["-000999999999999999", "integer", -999999999999999, true],
  ["1000000000000000", "integer", 1e15, false],
  ["1.50000000000000000000000", "decimal", 1.5, true],
  ["12345678.1234567", "decimal", 12345678.1234567, true],
  ["12345678.12345678", "decimal", 12345678.12345678, false],
  ["0.000000000000000001", "decimal", 1e-18, true],
  ["0.0000000000000000001", "decimal", 1e-19, false],
  ["0.0000000000000000000000", "decimal", 0, true],
  ["0.1", "float", Math.fround(0.1)],
  ["-0", "double", -0],
  ["-INF", "double", -Infinity],
  ["NaN", "float", NaN],
  ["true", "boolean", 1],
  ["0", "boolean", 0],
])("%s as %s has the value %d", (lexical, type, number, exact = undefined) => {
  expect(literalValue(lexical, XSD[type])).toEqual({ kind: kindOfDatatype(XSD[type]), number, exact });
});

test("instants agree with Date over its whole range", () => {
  fc.assert(
    fc.property(fc.date({ noInvalidDate: true }), (date) => {
      const lexical = date.toISOString().replace(/^(?:\+|(-))0{0,2}/, "$1");
      expect(literalValue(lexical, XSD.dateTime).micros).toBe(BigInt(date.getTime()) * 1000n);
    }),
    { seed: 3, numRuns: 2000 },
  );
});

test.each([
  ["1969-12-31T24:00:00", "dateTime", 0n],
  ["1970-01-01T01:30:00.1234569+01:30", "dateTime", 123456n],
  ["1969-12-31T23:59:59.5Z", "dateTime", -500000n],
  ["1970-01-01-01:00", "date", 3_600_000_000n],
])("%s as %s is at %s microseconds", (lexical, type, micros) => {
  expect(literalValue(lexical, XSD[type]).micros).toBe(micros);
});
